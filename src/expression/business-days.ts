import { addBusinessDays, mostDays } from '../time/business-days.js';
import { type BusinessDays, DAY, NO_SHIFT } from '../time/units.js';
import { epochDayOf, formatDate } from '../time/written-time.js';
import { cast, expr, intrinsic, number, operator, text, typed } from './build.js';
import { folded, interval, shifted } from './clock.js';
import { TIMESTAMP } from './data-type.js';
import { withoutRepeats } from './once.js';
import type { Expr } from './tree.js';

/** The column of a table of holidays that has them all as one list. */
export const HOLIDAY_LIST = 'holiday_dates';

const A_MONDAY = 4;

/** Moves a TIMESTAMP by business days, and keeps its time of day. */
export function shiftedByBusinessDays(time: Expr, shift: BusinessDays): Expr {
  const { count, holidays } = shift;
  const { days } = holidays;
  if (!days) {
    const listed: Expr = { kind: 'column', name: HOLIDAY_LIST, args: [] };
    return pastHolidays(time, { kind: 'subquery', table: holidays.key, args: [listed] }, shift);
  }
  const movedFrom = (day: number): number => addBusinessDays(day, count, days) - day;
  const literal = folded(time, (micros) => micros + BigInt(movedFrom(epochDayOf(micros)) * DAY));
  if (literal) return literal;
  return withoutRepeats([time], (since) => {
    if (days.length > 0)
      return pastHolidays(since, { kind: 'list', args: days.map((day) => cast(text(formatDate(day)), 'DATE')) }, shift);
    const fromMonday = Array.from({ length: 7 }, (_, weekday) => number(Math.abs(movedFrom(A_MONDAY + weekday))));
    const distance = expr`@listItem(${{ kind: 'list', args: fromMonday }}, CAST(isodow(${since}) AS INTEGER))`;
    return typed(operator(count < 0 ? '-' : '+', since, interval(distance, 'DAY')), TIMESTAMP);
  });
}

/** Lists the business days within reach, and counts along them. Holidays that the compiler has not seen may leave too few. */
function pastHolidays(time: Expr, closed: Expr, shift: BusinessDays): Expr {
  const { count, holidays } = shift;
  const dateAt = (distance: number): Expr => cast(shifted(time, { ...NO_SHIFT, days: distance }), 'DATE');
  const reach = mostDays(shift);
  const [first, last] = count < 0 ? [dateAt(-reach), dateAt(-1)] : [dateAt(1), dateAt(reach)];
  const found = expr`@listItem(${intrinsic('businessDays', first, last, closed)}, ${count})`;
  const message = `The holidays leave fewer than ${Math.abs(count)} business days in ${reach} days. List them in the spec.`;
  const date = holidays.days
    ? found
    : expr`coalesce(${found}, CASE WHEN ${time} IS NOT NULL THEN @raise(${text(message)}) END)`;
  const distance = expr`date_diff('day', ${dateAt(0)}, ${cast(date, 'DATE')})`;
  return typed(operator('+', time, interval(distance, 'DAY')), TIMESTAMP);
}
