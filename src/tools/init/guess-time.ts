import { isNumeric, isTemporal } from '../../expression/data-type.js';
import type { TimeColumn } from '../../spec/source-request.js';
import { likelyUnit } from '../../sources/columns/epochs.js';
import { namesEvent, namesOtherTime, namesTime } from './names.js';
import { type ColumnProfile, type Profile, ranked } from './profile.js';

const COMPACT_DATE = /^(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d$/;
const DATE_TEXT = /\d{1,4}[-/.]\d{1,2}[-/.]\d{2,4}|\d{1,2}[ -][a-z]{3,9}[ -]\d{2,4}|[a-z]{3,9} \d{1,2},? \d{4}/i;

/** The columns that may say when an event happened, the likeliest first. */
export function timeCandidates({ columns, rowCount }: Profile): ColumnProfile[] {
  const mostDistinct = Math.max(...columns.filter(holdsTimes).map(({ distinct }) => distinct));
  return ranked(columns, (column) => {
    if (!holdsTimes(column)) return 0;
    const { name, type, present, distinct } = column;
    const byName = Number(namesTime(name)) + Number(namesEvent(name)) - 4 * Number(namesOtherTime(name));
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
      [least, greatest].some((value) => DATE_TEXT.test(value) || isCount(value)) && (namesTime(name) || isDate(column))
    );
  }
  return isTemporal(type) || (namesTime(name) && numberSpelling(column) !== undefined);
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
