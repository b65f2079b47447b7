import { scaleLinear } from 'd3-scale';

const BINS = 24;
/** Keeps 0.3 out of the bin below it, where 0.3 / 0.1 would put it. */
export const NUDGE = 1e-9;

/** Equal bins, each of which holds its lower edge. The outer ones also take what lies beyond them. */
export interface Bins {
  readonly start: number;
  readonly width: number;
  readonly count: number;
}

export interface Spread {
  readonly least: number;
  readonly greatest: number;
  /** The 1st and the 99th percentile. */
  readonly low: number;
  readonly high: number;
  readonly whole: boolean;
}

/** A far tail would squeeze everything else into one bar, so it goes into the outer bin. */
export function binsFor({ least, greatest, low, high, whole }: Spread): Bins {
  const bulk = high - low;
  const from = bulk > 0 && low - least > bulk ? low : least;
  const to = bulk > 0 && greatest - high > bulk ? high : greatest;
  if (whole && to - from < BINS * 1.5) return { start: from, width: 1, count: to - from + 1 };
  const [first = 0, second = 0] = scaleLinear([from, to], [0, 1]).ticks(BINS);
  const step = Number((second - first).toPrecision(1));
  const width = whole ? Math.ceil(step) : step;
  const start = Math.floor(from / width + NUDGE) * width;
  const count = Math.floor((to - start) / width + NUDGE) + 1;
  // Doubles can be too close together or too far apart to divide.
  return count >= 1 && count <= BINS * 3 ? { start, width, count } : { start: from, width: 1, count: 1 };
}
