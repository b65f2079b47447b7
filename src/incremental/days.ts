import type { Grid } from '../time/grid.js';
import { DAY } from '../time/units.js';

/** Days since 1970-01-01 on the spec's calendar, from one to another, both included. An open side is infinite. */
export interface Days {
  readonly first: number;
  readonly last: number;
}

export const ALL_DAYS: Days = { first: -Infinity, last: Infinity };

export function midnightOf(day: number): bigint {
  return BigInt(day) * BigInt(DAY);
}

export function holds({ first, last }: Days, day: number): boolean {
  return first <= day && day <= last;
}

/** `month` counts from January 1970. */
export function firstDayOfMonth(month: number): number {
  return Date.UTC(1970, month) / (DAY / 1000);
}

/** For a grid of days or months. */
export function firstDayOfCell({ unit, step, phase }: Grid, cell: number): number {
  return unit === 'month' ? firstDayOfMonth(cell * step + phase) : cell * step + phase;
}
