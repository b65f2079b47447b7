import { weekdayOf } from './calendar.js';
import type { BusinessDays, Holidays } from './units.js';

export const NO_HOLIDAYS: Holidays = { key: '', days: [] };

/** Holidays that only the SQL reads may put off an edge by its count of business days and this many more. */
const MOST_UNREAD_HOLIDAYS = 20;

/** Those that fall on a weekend change nothing, and are left out. */
export function holidaysOn(days: readonly number[]): Holidays {
  const sorted = [...new Set(days)].filter(isWeekday).sort((a, b) => a - b);
  return { key: sorted.join(), days: sorted };
}

function isWeekday(day: number): boolean {
  return weekdayOf(day) < 5;
}

/** The business day that many after a day, or before it. The day itself never counts. */
export function addBusinessDays(from: number, count: number, holidays: readonly number[]): number {
  const closed = new Set(holidays);
  let day = from;
  for (let left = Math.abs(count); left > 0; left -= Number(isWeekday(day) && !closed.has(day)))
    day += Math.sign(count);
  return day;
}

/** The most calendar days that it takes to pass some weekdays. */
export function daysForWeekdays(count: number): number {
  return count + 2 * Math.ceil(count / 5);
}

/** The most calendar days that a shift by business days can move a time. */
export function mostDays({ count, holidays: { days } }: BusinessDays): number {
  const length = Math.abs(count);
  if (!days) return daysForWeekdays(2 * length + MOST_UNREAD_HOLIDAYS);
  // Holidays with no business day between them have the same number of business days before them.
  const ranks = days.map((day, index) => 5 * Math.floor((day + 3) / 7) + weekdayOf(day) - index);
  let [first, passed] = [0, 0];
  for (const [index, rank] of ranks.entries()) {
    while ((ranks[first] ?? rank) < rank - length) first++;
    passed = Math.max(passed, index - first + 1);
  }
  return daysForWeekdays(length + passed);
}
