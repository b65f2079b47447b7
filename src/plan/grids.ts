import type { Anchor, AsOfAnchor, EventSet, SlidingAnchor } from '../resolve/model.js';
import { cellLength, DAY_GRID, type Grid, gridOfLength } from '../time/grid.js';
import { gridOfPeriods } from '../time/period-kind.js';
import { cellsTo, landsOn, distanceRange, type Edge, edgeKey, edgesOf, type Span } from '../time/span.js';
import { DAY, fixedLength, modulo, SECOND } from '../time/units.js';
import { dateOfEpochDay, epochDayOf } from '../time/written-time.js';
import { UTC } from '../time/zone.js';

export function isOneTime(anchor: Anchor): anchor is AsOfAnchor {
  return anchor.kind === 'asOf' && anchor.times.kind === 'list' && anchor.times.times.length === 1;
}

/** A grid that has every anchor on a boundary, with one anchor to a cell. */
export function anchorGrid(anchor: Anchor, zone: string): Grid | undefined {
  if (anchor.kind === 'sliding') return anchor.grid;
  if (anchor.kind === 'panel') return gridOfPeriods(anchor.period);
  if (anchor.kind === 'rows' || anchor.times.kind === 'list' || anchor.times.from.kind === 'today') return undefined;
  const { from, every } = anchor.times;
  const days = epochDayOf(from.micros);
  if (every.months > 0) {
    const { year, month, day } = dateOfEpochDay(days);
    const aligned = anchor.dates && every.days === 0 && day === 1;
    return aligned
      ? { ...DAY_GRID, unit: 'month', step: every.months, phase: modulo((year - 1970) * 12 + month - 1, every.months) }
      : undefined;
  }
  if (anchor.dates) return { ...DAY_GRID, step: every.days, phase: modulo(days, every.days) };
  const length = fixedLength(every);
  if (zone !== UTC || length % SECOND !== 0 || from.micros % BigInt(SECOND) !== 0n) return undefined;
  return {
    ...gridOfLength(SECOND, UTC),
    step: length / SECOND,
    phase: modulo(Number(from.micros / BigInt(SECOND)), length / SECOND),
  };
}

/** Whether each edge is the same whole number of cells from every anchor. */
export function isRegular(spans: readonly Span[], grid: Grid, zone: string): boolean {
  return edgesOf(spans).every((edge) => cellsTo(edge, grid, zone) !== undefined);
}

/** Whether a span is just the cell that ends at the anchor, as a panel's period is. */
export function isOneCell({ start, end }: Span, anchor: Anchor, zone: string): boolean {
  const grid = anchorGrid(anchor, zone);
  return Boolean(grid && start && end && cellsTo(start, grid, zone) === -1 && cellsTo(end, grid, zone) === 0);
}

/** The coarsest grid at hand whose boundaries hold every anchor and every edge. */
export function commonGrid(spans: readonly Span[], grid: Grid, zone: string): Grid | undefined {
  if (isRegular(spans, grid, zone)) return grid;
  const finer = grid.unit === 'month' || grid.unit === 'day' ? DAY_GRID : grid;
  return finer.phase === 0 && edgesOf(spans).every((edge) => landsOn(edge, finer, zone)) ? finer : undefined;
}

/** The boundaries whose longest window may hold an event, counted from the event's own cell. */
export interface SlidingReach {
  readonly first: number;
  /** Undefined for a window with no start. */
  readonly last?: number;
  /** Whether all of them do hold it. */
  readonly exact: boolean;
}

export function slidingReach({ grid, longest }: SlidingAnchor, { zone, knownAt }: EventSet): SlidingReach {
  const spans = longest.map(({ span }) => span);
  const cell = fixedLength(cellLength(grid));
  // On the wall clock a cell may itself be shorter or longer than its nominal length.
  const slack = zone !== UTC && grid.axis === 'wall' ? DAY : 0;
  const cellsAtMost = (edge: Edge): number =>
    cellsTo(edge, grid, zone) ?? Math.ceil((distanceRange(edge, zone !== UTC)[1] + slack) / cell);
  const cellsAtLeast = (edge: Edge): number =>
    cellsTo(edge, grid, zone) ?? Math.floor((distanceRange(edge, zone !== UTC)[0] - slack) / cell);
  const starts = spans.map(({ start }) => start && cellsAtLeast(start));
  const nested = (['start', 'end'] as const).some(
    (side) => new Set(spans.map((span) => edgeKey(span[side]))).size === 1,
  );
  return {
    first: 1 - Math.max(...spans.map(({ end }) => (end ? cellsAtMost(end) : 0))),
    last: starts.every((start) => start !== undefined) ? 0 - Math.min(...starts) : undefined,
    exact: nested && !knownAt && isRegular(spans, grid, zone),
  };
}
