import { isNumeric, isTemporal } from '../../expression/data-type.js';
import { likelyUnit } from '../../sources/columns/epochs.js';
import type { TimeColumn } from '../../spec/source-request.js';
import { looksLikeEvent, looksLikeKey, looksLikeOtherTime, looksLikeSubject, looksLikeTime } from './names.js';
import { type ColumnProfile, type Profile, ranked } from './profile.js';

/** Distinct counts are estimates, so a column of unique values may show fewer. */
const NEARLY_UNIQUE = 0.8;
const FEW_VALUES = 12;

/** Candidates for the entity column, the likeliest first. */
export function entityCandidates(columns: readonly ColumnProfile[]): ColumnProfile[] {
  return ranked(columns, ({ name, type, whole, present, distinct }) => {
    const isText = type.family === 'text' || type.name === 'UUID';
    if (!isText && !whole) return 0;
    if (looksLikeSubject(name)) return 8 + Number(looksLikeKey(name));
    const repeats = distinct < NEARLY_UNIQUE * present;
    if (!repeats || distinct < 2) return 0;
    if (looksLikeKey(name)) return looksLikeEvent(name) ? 3 : 5;
    return isText ? 1 + Number(distinct > FEW_VALUES) : 0;
  });
}

const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/;
const DATE_TEXT = /\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|\d{1,2}[ -][a-z]{3,9}[ -]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4}/i;

/** Candidates for the time column, the likeliest first. */
export function timeCandidates({ columns, rowCount }: Profile): ColumnProfile[] {
  const mostDistinct = Math.max(...columns.filter(holdsTimes).map(({ distinct }) => distinct));
  return ranked(columns, (column) => {
    if (!holdsTimes(column)) return 0;
    const { name, type, present, distinct } = column;
    const byName = Number(looksLikeTime(name)) + Number(looksLikeEvent(name)) - 4 * Number(looksLikeOtherTime(name));
    return 5 + byName + Number(isTemporal(type)) + (4 * present) / rowCount + Math.round(distinct / mostDistinct);
  });
}

/** Numbers need a `unit` or a `format` to be read as times. */
export function timeSetting(name: string, column: ColumnProfile | undefined): TimeColumn {
  return { column: name, ...(column && numberSpelling(column)) };
}

function holdsTimes(column: ColumnProfile): boolean {
  const { name, type, least, greatest } = column;
  if (type.family === 'text') {
    const isCount = (value: string): boolean => COMPACT_DATE.test(value) || likelyUnit(value) !== undefined;
    return (
      [least, greatest].some((value) => DATE_TEXT.test(value) || isCount(value)) &&
      (looksLikeTime(name) || isDate(column))
    );
  }
  return isTemporal(type) || (looksLikeTime(name) && numberSpelling(column) !== undefined);
}

function isDate({ least, greatest }: ColumnProfile): boolean {
  return [least, greatest].every((value) => DATE_TEXT.exec(value)?.index === 0 && /\d{4}|\//.test(value));
}

function numberSpelling({ type, least, greatest }: ColumnProfile): Omit<TimeColumn, 'column'> | undefined {
  if (!isNumeric(type)) return undefined;
  if (COMPACT_DATE.test(least) && COMPACT_DATE.test(greatest)) return { format: '%Y%m%d' };
  const unit = likelyUnit(greatest);
  return unit && unit === likelyUnit(least) ? { unit } : undefined;
}
