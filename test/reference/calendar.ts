import { DateTime } from 'luxon';
import type { PeriodUnit } from './spec.js';

// Arithmetic on wall-clock readings, in microseconds since 1970. No zone is involved.

export const SECOND = 1e6;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'] as const;

export interface Length {
  months: number;
  days: number;
  elapsed: number;
  businessDays?: number;
  /** As `2024-12-25`. */
  holidays?: string[];
}

export const NO_LENGTH: Length = { months: 0, days: 0, elapsed: 0 };

export const PERIOD_LENGTHS: Record<PeriodUnit, string> = {
  day: '1d',
  week: '1w',
  month: '1mo',
  quarter: '1q',
  year: '1y',
};

export function parseLength(text: string, holidays?: string[]): Length {
  const count = (unit: string): number => Number(new RegExp(`(\\d+)${unit}(?![a-z])`).exec(text)?.[1] ?? 0);
  return {
    months: 12 * count('y') + 3 * count('q') + count('mo'),
    days: 7 * count('w') + count('d'),
    elapsed: HOUR * count('h') + MINUTE * count('m') + SECOND * count('s'),
    businessDays: count('bd'),
    holidays,
  };
}

export function scale({ months, days, elapsed, businessDays = 0, holidays }: Length, factor: number): Length {
  return {
    months: months * factor,
    days: days * factor,
    elapsed: elapsed * factor,
    businessDays: businessDays * factor,
    holidays,
  };
}

/** The length with days of 24 hours and months of 31 days, and with a weekend for every five business days. */
export function nominal({ months, days, elapsed, businessDays = 0 }: Length): number {
  return (31 * months + days + businessDays + 2 * Math.ceil(businessDays / 5)) * DAY + elapsed;
}

export function floorTo(micros: number, step: number): number {
  return Number.isFinite(micros) ? micros - (((micros % step) + step) % step) : micros;
}

function dateOf(wall: number): DateTime {
  return DateTime.fromMillis(floorTo(wall, DAY) / 1000, { zone: 'utc' });
}

export function addCalendar(wall: number, length: Length): number {
  const { months, days, businessDays = 0, holidays = [] } = length;
  if (businessDays !== 0) {
    const step = Math.sign(businessDays);
    const date = dateOf(wall + step * DAY);
    const counts = date.weekday <= 5 && !holidays.includes(date.toFormat('yyyy-MM-dd'));
    return addCalendar(wall + step * DAY, { ...length, businessDays: businessDays - (counts ? step : 0) });
  }
  const timeOfDay = wall - floorTo(wall, DAY);
  return (months === 0 ? wall : dateOf(wall).plus({ months }).toMillis() * 1000 + timeOfDay) + days * DAY;
}

function weekdayNumber(name: string): number {
  return WEEKDAYS.findIndex((weekday) => weekday === name) + 1;
}

export function periodStart(wall: number, unit: PeriodUnit, weekStart = 'Monday'): number {
  const date = dateOf(wall);
  if (unit !== 'week') return date.startOf(unit).toMillis() * 1000;
  return floorTo(wall, DAY) - ((date.weekday - weekdayNumber(weekStart) + 7) % 7) * DAY;
}

export function periodCode(start: number, unit: PeriodUnit, weekStart = 'Monday'): string {
  const week = weekStart === 'Monday' ? 'W' : `W(${weekdayNumber(weekStart)})`;
  const formats = {
    day: "'D'yyyyMMdd",
    week: `'${week}'yyyyMMdd`,
    month: "'M'yyyyMM",
    quarter: "'Q'yyyyqq",
    year: "'Y'yyyy",
  };
  return dateOf(start).toFormat(formats[unit]);
}
