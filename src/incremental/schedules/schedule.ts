import { WindrowError } from '../../diagnostics/windrow-error.js';
import { overLimit } from '../../resolve/context.js';
import type { EventSet, Limits, SharedAnchor } from '../../resolve/model.js';
import type { WrittenTime } from '../../time/written-time.js';
import { type Days, midnightOf } from '../days.js';
import type { SharedStep } from '../layout.js';
import { reachOf, spansSeenBy } from '../reach.js';
import type { DaySums } from '../tallies/day-sums.js';
import type { EntityListing } from '../tallies/queries.js';

export interface SetSums {
  readonly set: EventSet;
  readonly events: DaySums;
  readonly arrivals: DaySums;
}

export interface Partition {
  /** The date of its anchors. For a panel, the first day of its period. */
  readonly day: number;
  /** All that its rows depend on, beside the spec. */
  readonly dependencies: unknown;
}

/** Which partitions one kind of anchor has, and what each depends on. */
export interface Schedule {
  /** The anchor of a full run, with `today` replaced by its date. */
  readonly anchor: SharedAnchor;
  /** The `as_of` times, for the manifest. */
  readonly times?: readonly string[];
  /** The first thing in the folder that the spec's range leaves out. */
  readonly leftOut?: string;
  readonly listing?: EntityListing;
  /** The partitions that may have rows, in order. The step's own set comes first in `sums`. */
  partitions(sums: readonly SetSums[]): Partition[];
  /** An anchor that gives the rows of a full run on these days. It may give some others too. */
  narrowed(days: Days, sums: readonly SetSums[]): SharedAnchor;
}

/** For feature sets that only add columns: a digest of the events that their windows hold at some anchors. */
export function digestsOfSets(step: SharedStep, sums: readonly SetSums[], anchors: readonly bigint[]): unknown[] {
  return sums.map(({ set, events }) => events.digest(reachOf(spansSeenBy(step, set, []), anchors, step.zone, set)));
}

/** A time that does not depend on the clock. */
export type FixedTime = Exclude<WrittenTime, { kind: 'today' }>;

export function dateAt(day: number): FixedTime {
  return { kind: 'date', micros: midnightOf(day) };
}

/** A run that goes past midnight must keep to one `today`. */
export function pinned(time: WrittenTime, today: number): FixedTime {
  return time.kind === 'today' ? dateAt(today) : time;
}

/** The numbers from one to another. One stray date in the data can make them far too many. */
export function countFrom(first: number, last: number, limits: Limits): number[] {
  const count = Math.max(0, last - first + 1);
  if (count > limits.periods) {
    const instead = 'Look for stray dates and set `from` and `to`';
    throw new WindrowError(overLimit('periods', limits, count, 'The range has # partitions', instead));
  }
  return Array.from({ length: count }, (_, index) => first + index);
}
