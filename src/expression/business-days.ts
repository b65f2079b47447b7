import { addBusinessDays, mostDays } from '../time/business-days.js';
import { type BusinessDays, DAY, NO_SHIFT } from '../time/units.js';
import { epochDayOf, formatDate } from '../time/written-time.js';
import { cast, expr, intrinsic, number, operator, text, typed } from './build.js';
import { folded, interval, shifted } from './clock.js';
import { TIMESTAMP } from './data-type.js';
import type { Expr } from './tree.js';

/** The column of a table of holidays that has them all as one list. */
export const HOLIDAY_LIST = 'holiday_dates';

const A_MONDAY = 4;

/** Moves a TIMESTAMP by business days, and keeps its time of day. */
export function shiftedByBusinessDays(time: Expr, shift: BusinessDays): Expr {
  const { count, holidays } = shift;
  const { days } = holidays;
  const movedFrom = (day: number): number => addBusinessDays(day, count, days ?? []) - day;
  const literal = days && folded(time, (micros) => micros + BigInt(movedFrom(epochDayOf(micros)) * DAY));
  if (literal) return literal;
  if (days?.length === 0) {
    const fromMonday = Array.from({ length: 7 }, (_, weekday) => number(Math.abs(movedFrom(A_MONDAY + weekday))));
    const distance = expr`@listItem(${{ kind: 'list', args: fromMonday }}, CAST(isodow(${time}) AS INTEGER))`;
    return typed(operator(count < 0 ? '-' : '+', time, interval(distance, 'DAY')), TIMESTAMP);
  }
  const dateAt = (distance: number): Expr => cast(shifted(time, { ...NO_SHIFT, days: distance }), 'DATE');
  const reach = mostDays(shift);
  const [first, last] = count < 0 ? [dateAt(-reach), dateAt(-1)] : [dateAt(1), dateAt(reach)];
  const closed: Expr = days
    ? { kind: 'list', args: days.map((day) => cast(text(formatDate(day)), 'DATE')) }
    : { kind: 'subquery', table: holidays.key, args: [{ kind: 'column', name: HOLIDAY_LIST, args: [] }] };
  const found = expr`@listItem(${intrinsic('businessDays', first, last, closed)}, ${count})`;
  const message = `The holidays leave fewer than ${Math.abs(count)} business days in ${reach} days. List them in the spec.`;
  const date = days ? found : expr`coalesce(${found}, CASE WHEN ${time} IS NOT NULL THEN @raise(${text(message)}) END)`;
  const distance = expr`date_diff('day', ${dateAt(0)}, ${cast(date, 'DATE')})`;
  return typed(operator('+', time, interval(distance, 'DAY')), TIMESTAMP);
}
