import { DAY, HOUR, modulo, NO_SHIFT, scaled, SECOND, type Shift } from './units.js';
import { dateOfEpochDay, epochDayOf } from './written-time.js';
import { UTC, zoneOffset } from './zone.js';

/** Evenly numbered cells of time. Cell `n` starts `n * step + phase` units after 1970-01-01. */
export interface Grid {
  readonly unit: 'month' | 'day' | 'second' | 'microsecond';
  readonly step: number;
  readonly phase: number;
  /** Whether the units count on the wall clock or in elapsed time. The two agree in UTC. */
  readonly axis: 'wall' | 'instant';
}

export const DAY_GRID: Grid = { unit: 'day', step: 1, phase: 0, axis: 'wall' };

const UNIT_SHIFTS: Record<Grid['unit'], Shift> = {
  month: { ...NO_SHIFT, months: 1 },
  day: { ...NO_SHIFT, days: 1 },
  second: { ...NO_SHIFT, micros: SECOND },
  microsecond: { ...NO_SHIFT, micros: 1 },
};

/** 2020-01-01: a few zones have moved by part of an hour since 1970, and today's clock is the one that users see. */
const RECENT_INSTANT = 1_577_836_800_000_000n;

/** The multiples of a fixed length, counted from 1970-01-01 in a zone. */
export function gridOfLength(length: number, zone: string): Grid {
  if (length % DAY === 0) return { ...DAY_GRID, step: length / DAY };
  const [unit, size] = length % SECOND === 0 ? (['second', SECOND] as const) : (['microsecond', 1] as const);
  // Steps that divide an hour land on the same clock times either way, and elapsed ones keep the repeated hour.
  if (zone === UTC || HOUR % length !== 0) return { unit, step: length / size, phase: 0, axis: 'wall' };
  return {
    unit,
    step: length / size,
    phase: modulo(-zoneOffset(zone, RECENT_INSTANT), length) / size,
    axis: 'instant',
  };
}

export function cellLength({ unit, step }: Grid): Shift {
  return scaled(UNIT_SHIFTS[unit], step);
}

/** The cell that holds a time, given in microseconds on the grid's axis. */
export function cellAt(grid: Grid, micros: bigint): number {
  const days = epochDayOf(micros);
  const { year, month } = dateOfEpochDay(days);
  const withinDay = Number(micros - BigInt(days) * BigInt(DAY));
  const units = {
    month: (year - 1970) * 12 + month - 1,
    day: days,
    second: days * (DAY / SECOND) + Math.floor(withinDay / SECOND),
    microsecond: Number(micros),
  };
  return Math.floor((units[grid.unit] - grid.phase) / grid.step);
}

export function sameGrid(a: Grid, b: Grid): boolean {
  return a.unit === b.unit && a.step === b.step && a.phase === b.phase && a.axis === b.axis;
}
