import { expr } from '../../expression/build.js';
import { shifted } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { isDate, momentAt } from '../../sql/anchors/written-times.js';
import { kindOfCode, parsePeriod } from '../../time/period.js';
import { NO_SHIFT } from '../../time/units.js';
import { parseTime } from '../../time/written-time.js';
import type { RowTime } from '../lineage/row-times.js';

export interface AskedTime {
  /** Whether a row is at that time. A date stands for all of its day, and a time for all of its second. */
  readonly matches: Expr;
  /** How far from it a row is, in microseconds. */
  readonly distance: Expr;
}

export function askedTime(text: string, { moment, covers }: RowTime, zone: string): AskedTime {
  const time = parseTime(startOfPeriod(text.trim()));
  const { wall, utc } = momentAt(time, zone);
  const { first, last } = covers ?? { first: moment.wall, last: moment.wall };
  const length = isDate(time) ? { days: 1 } : { micros: /\.\d/.test(text) ? 1 : 1_000_000 };
  const overlaps = expr`${first} < ${shifted(wall, { ...NO_SHIFT, ...length })} AND ${last} >= ${wall}`;
  // A sliding window's end shows as the microsecond before its boundary, and people name the boundary.
  const byBoundary = covers && first === last && !isDate(time);
  return {
    matches: byBoundary ? expr`${overlaps} OR ${moment.utc} = ${utc}` : overlaps,
    distance: expr`abs(@epochMicros(${first}) - @epochMicros(${wall}))`,
  };
}

/** A period's code or label gives its first day. Other text stays as it is. */
function startOfPeriod(text: string): string {
  if (kindOfCode(text)) return parsePeriod(text).startDate;
  const [, year, month, quarter] = /^(\d{4})(?:-(\d\d?)|-?Q([1-4]))?$/i.exec(text) ?? [];
  return year ? `${year}-${month ?? Number(quarter ?? 1) * 3 - 2}-01` : text.replace(/^week of /i, '');
}
