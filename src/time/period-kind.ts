import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { DAY_GRID, type Grid } from './grid.js';
import { modulo } from './units.js';

export const PERIOD_UNITS = ['day', 'week', 'month', 'quarter', 'year'] as const;
export type PeriodUnit = (typeof PERIOD_UNITS)[number];

export const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

/** One way to cut the calendar into periods. */
export interface PeriodKind {
  readonly unit: PeriodUnit;
  /** Monday, unless the unit is `week`. */
  readonly weekStart: Weekday;
}

export const MONTHS_IN = { month: 1, quarter: 3, year: 12 } as const;

export function periodKind(unit: PeriodUnit, weekStart: Weekday = 'Monday'): PeriodKind {
  return { unit, weekStart: unit === 'week' ? weekStart : 'Monday' };
}

export function parsePeriodUnit(text: string): PeriodUnit {
  return (
    PERIOD_UNITS.find((unit) => unit === text.toLowerCase()) ??
    fail('invalid_value', `\`${text}\` is not a period.`, suggest(text, PERIOD_UNITS, 'periods'))
  );
}

export function parseWeekday(text: string): Weekday {
  return (
    WEEKDAYS.find((day) => [day, day.slice(0, 3)].some((name) => name.toLowerCase() === text.toLowerCase())) ??
    fail('invalid_value', `\`${text}\` is not a day of the week.`, suggest(text, WEEKDAYS, 'days'))
  );
}

/** The grid whose cell numbers are the periods' indexes. */
export function gridOfPeriods({ unit, weekStart }: PeriodKind): Grid {
  if (unit === 'day') return DAY_GRID;
  if (unit !== 'week') return { ...DAY_GRID, unit: 'month', step: MONTHS_IN[unit] };
  // Week 0 holds 1970-01-01, a Thursday.
  return { ...DAY_GRID, step: 7, phase: 0 - modulo(WEEKDAYS.indexOf('Thursday') - WEEKDAYS.indexOf(weekStart), 7) };
}

export function codePrefix({ unit, weekStart }: PeriodKind): string {
  return weekStart === 'Monday' ? unit.charAt(0).toUpperCase() : `W(${WEEKDAYS.indexOf(weekStart) + 1})`;
}

export function typeName({ unit, weekStart }: PeriodKind): string {
  return weekStart === 'Monday' ? unit : `week_start_on_${weekStart}`;
}
