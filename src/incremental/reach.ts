import type { EventSet } from '../resolve/model.js';
import { addBusinessDays } from '../time/business-days.js';
import { addShift } from '../time/calendar.js';
import { cellAt } from '../time/grid.js';
import { gridOfPeriods, periodKind } from '../time/period-kind.js';
import { distinctSpans, type Edge, type Span, totalShift } from '../time/span.js';
import { DAY, type Shift } from '../time/units.js';
import { epochDayOf } from '../time/written-time.js';
import { UTC } from '../time/zone.js';
import { type Days, firstDayOfCell, midnightOf } from './days.js';
import type { SharedStep } from './layout.js';

/** The spans in which a set's events shape the step's values, and `others` beside them. */
export function spansSeenBy({ measures }: SharedStep, set: EventSet, others: readonly Span[]): Span[] {
  const spans = measures.flatMap(({ placement }) => (placement?.events === set ? [placement.span] : []));
  return distinctSpans([...spans, ...others]);
}

/**
 * The days whose events some spans may hold, from anchors given on the wall clock of the step's `zone`.
 * It is exact in UTC and for whole days. Elsewhere it errs on the wide side, which only costs work.
 */
export function reachOf(spans: readonly Span[], anchors: readonly bigint[], zone: string, set: EventSet): Days {
  const foreign = set.zone !== zone;
  const midnights = anchors.every((anchor) => anchor % BigInt(DAY) === 0n);
  const origins = foreign ? anchors.flatMap((anchor) => [-2, 2].map((days) => anchor + midnightOf(days))) : anchors;
  const outermost = (edge: Edge, side: -1 | 1): number => {
    const margin = foreign ? 3 : zone !== UTC && (!midnights || totalShift(edge).micros !== 0) ? 1 : 0;
    const outside = side === 1 && !edge.afterInstant ? 1n : 0n;
    const days = origins.map((origin) => epochDayOf(wallAt(edge, origin) - outside));
    return days.reduce((a, b) => (side * a > side * b ? a : b)) + side * margin;
  };
  return {
    first: Math.min(...spans.map(({ start }) => (start ? outermost(start, -1) : -Infinity))),
    last: Math.max(...spans.map(({ end }) => (end ? outermost(end, 1) : Infinity))),
  };
}

/** Where an edge falls on a clock that never changes. */
function wallAt({ floor, shifts }: Edge, anchor: bigint): bigint {
  if (!floor) return shifts.reduce(shifted, anchor);
  const grid = gridOfPeriods(periodKind(floor.unit));
  const period = cellAt(grid, floor.ofMomentBefore ? anchor - 1n : anchor);
  return shifts.reduce(shifted, midnightOf(firstDayOfCell(grid, period)));
}

function shifted(time: bigint, shift: Shift): bigint {
  if (!shift.business) return addShift(time, shift);
  const { count, holidays } = shift.business;
  const from = epochDayOf(time);
  return time + midnightOf(addBusinessDays(from, count, holidays.days ?? []) - from);
}
