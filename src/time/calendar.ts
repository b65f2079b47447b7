import type { PeriodUnit } from './period-kind.js';
import { DAY, fixedLength, modulo, type Shift } from './units.js';
import { dateOfEpochDay, epochDayOf } from './written-time.js';

// What the engines do with a TIMESTAMP, for times that are known when the SQL is written. No zone is involved.

const MONTHS_IN = { month: 1, quarter: 3, year: 12 };

/** Days since 1970-01-01 of a month's first day. The month may be outside 1 to 12. */
function firstOfMonth(year: number, month: number): number {
  return new Date(0).setUTCFullYear(year, month - 1, 1) / (DAY / 1000);
}

/** Months come first, and a day that the new month lacks becomes its last. */
export function addShift(micros: bigint, shift: Shift): bigint {
  const days = epochDayOf(micros);
  const { year, month, day } = dateOfEpochDay(days);
  const target = month + shift.months;
  const moved = Math.min(firstOfMonth(year, target) + day, firstOfMonth(year, target + 1)) - 1;
  return micros + BigInt(moved - days) * BigInt(DAY) + BigInt(fixedLength(shift));
}

/** From 0 for Monday to 6 for Sunday. */
export function weekdayOf(days: number): number {
  return modulo(days + 3, 7);
}

/** Weeks start on Monday. */
export function startOfPeriod(micros: bigint, unit: PeriodUnit): bigint {
  const days = epochDayOf(micros);
  if (unit === 'day' || unit === 'week') return BigInt(days - (unit === 'week' ? weekdayOf(days) : 0)) * BigInt(DAY);
  const { year, month } = dateOfEpochDay(days);
  return BigInt(firstOfMonth(year, month - ((month - 1) % MONTHS_IN[unit]))) * BigInt(DAY);
}
