import { mostDays } from './business-days.js';
import { cellLength, type Grid } from './grid.js';
import type { PeriodUnit } from './period-kind.js';
import { remembered } from './remembered.js';
import { added, DAY, fixedLength, lengthRange, NO_SHIFT, scaled, type Shift } from './units.js';
import type { Window } from './window.js';
import { UTC } from './zone.js';

export type Closed = 'left' | 'right' | 'both' | 'none';

/** One end of a window, placed relative to the anchor. */
export interface Edge {
  /** For the column that holds it: `start_14d`. */
  readonly name: string;
  /** First go back to the start of the period that holds the anchor, or the moment just before it. */
  readonly floor?: { readonly unit: PeriodUnit; readonly ofMomentBefore: boolean };
  /** Then move by these in turn. Their elapsed parts come last. */
  readonly shifts: readonly Shift[];
  /** Whether an event exactly on the edge falls on its earlier side: outside a start, inside an end. */
  readonly afterInstant: boolean;
  /** The anchor is an event, and the edge parts those at its instant: `afterInstant` then speaks of that one alone. */
  readonly atRow?: boolean;
}

/** The stretch of time that a window covers once `closed` is settled. A missing edge is unbounded. */
export interface Span {
  readonly name: string;
  readonly start?: Edge;
  readonly end?: Edge;
  /** An event must be known by this edge. A target's window has none. */
  readonly knownBy?: Edge;
  /** Keeps only this many of the latest events. */
  readonly latest?: number;
  /** Keeps only this many of the earliest events. */
  readonly earliest?: number;
  /** Whether it starts at the anchor: a target's window, or an `upcoming` one. */
  readonly forward?: boolean;
}

export const ANCHOR_EDGE: Edge = { name: 'anchor', shifts: [], afterInstant: false };

export const EVERY_EVENT: Span = { name: 'ever' };

const LONGEST_PERIOD = { day: DAY, week: 7 * DAY, month: 31 * DAY, quarter: 92 * DAY, year: 366 * DAY };

const spansOfWindow = remembered<Window, Partial<Record<Closed | 'boundary', Span>>>(() => ({}));

/** `boundary` is for sliding windows and panels, whose anchor is the first moment outside. */
export function spanOf(window: Window, closed: Closed | 'boundary'): Span {
  return (spansOfWindow(window)[closed] ??= placeWindow(window, closed));
}

function placeWindow(window: Window, closed: Closed | 'boundary'): Span {
  const { name } = window;
  const anchor: Edge = { ...ANCHOR_EDGE, afterInstant: closed === 'right' || closed === 'both' };
  const forward = { name, start: anchor, forward: true };
  if (window.kind === 'nextEvents') return { ...forward, earliest: window.count };
  if (window.kind === 'next' || window.kind === 'upcoming') {
    const end = { ...anchor, name: `end_${name}`, shifts: [window.length] };
    return window.kind === 'next' ? { ...forward, end } : { ...forward, end, knownBy: anchor };
  }
  const back = window.offset ? [scaled(window.offset, -1)] : [];
  const end = window.offset ? { ...anchor, name: `end_${name}`, shifts: back } : anchor;
  const backward = { name, end, knownBy: anchor };
  const start = { name: `start_${name}`, shifts: back, afterInstant: false };
  switch (window.kind) {
    case 'all':
      return backward;
    case 'last':
      return { ...backward, latest: window.count };
    case 'toDate':
      return { ...backward, start: { ...start, floor: { unit: window.unit, ofMomentBefore: closed === 'boundary' } } };
    case 'length': {
      const afterInstant = closed === 'right' || closed === 'none';
      return { ...backward, start: { ...start, shifts: [scaled(window.length, -1), ...back], afterInstant } };
    }
  }
}

/** For `ties: ordered`: the span with each edge that lies on the anchor moved to the anchor's own row. */
export const cutAtRow = remembered((span: Span): Span => {
  const cut = (edge: Edge | undefined): Edge | undefined =>
    edge && !edge.floor && edge.shifts.length === 0 ? { ...edge, atRow: true } : edge;
  return { ...span, start: cut(span.start), end: cut(span.end) };
});

/** How many events a span keeps, if it counts them. */
export function eventCount({ latest, earliest }: Span): number | undefined {
  return latest ?? earliest;
}

/** Every event that a span chooses from. It is empty only if the span is. */
export function uncounted(span: Span): Span {
  return { ...span, latest: undefined, earliest: undefined };
}

export function countsBusinessDays({ shifts }: Edge): boolean {
  return shifts.some(({ business }) => business);
}

/** Leaves out business days. */
export function totalShift(edge: Edge): Shift {
  return edge.shifts.reduce(added, NO_SHIFT);
}

/** Equal for edges that always fall on the same instant. */
export function positionKey(edge: Edge): string {
  const { months, days, micros } = totalShift(edge);
  const stepKey = (shift: Shift): string =>
    shift.business ? `${shift.business.count}bd ${shift.business.holidays.key}` : `${shift.months}mo${shift.days}`;
  const calendar = months === 0 && !countsBusinessDays(edge) ? days : edge.shifts.map(stepKey).join('+');
  return `${edge.floor ? `${edge.floor.unit}${edge.floor.ofMomentBefore}` : ''}|${calendar}|${micros}`;
}

const keyOfEdge = remembered((edge: Edge) => `${positionKey(edge)}|${edge.afterInstant}${edge.atRow ? '|row' : ''}`);

export function edgeKey(edge: Edge | undefined): string {
  return edge ? keyOfEdge(edge) : '';
}

export const spanKey = remembered((span: Span): string =>
  [edgeKey(span.start), edgeKey(span.end), edgeKey(span.knownBy), span.latest, span.earliest].join(';'),
);

export function distinctSpans(spans: readonly Span[]): Span[] {
  return [...new Map(spans.map((span) => [spanKey(span), span])).values()];
}

export function edgesOf(spans: readonly Span[]): Edge[] {
  const edges = spans.flatMap(({ start, end }) => [start, end]).filter((edge) => edge !== undefined);
  return [...new Map(edges.map((edge) => [edgeKey(edge), edge])).values()];
}

/** The least and the most microseconds from the anchor to the edge. A clock change may add up to a day. */
export function distanceRange(edge: Edge, clockChanges: boolean): readonly [number, number] {
  const slack =
    clockChanges && (edge.floor || edge.shifts.some(({ months, days, business }) => months || days || business))
      ? DAY
      : 0;
  const ranges = edge.shifts.map(shiftRange);
  const least = ranges.reduce((sum, [low]) => sum + low, edge.floor ? -LONGEST_PERIOD[edge.floor.unit] : 0);
  return [least - slack, ranges.reduce((sum, [, high]) => sum + high, 0) + slack];
}

function shiftRange(shift: Shift): readonly [number, number] {
  const { business } = shift;
  if (!business) return lengthRange(shift);
  const [least, most] = [business.count * DAY, mostDays(business) * DAY];
  return business.count < 0 ? [-most, least] : [least, most];
}

/** Microseconds from the anchor to the edge, where that is the same for every anchor. */
export function fixedDistance(edge: Edge, clockChanges: boolean): number | undefined {
  const [least, most] = distanceRange(edge, clockChanges);
  return least === most ? least : undefined;
}

/** Whether `a` is at or before `b` for every anchor. False where that depends on the anchor. */
export function neverAfter(a: Edge, b: Edge, clockChanges: boolean): boolean {
  if (positionKey(a) === positionKey(b)) return b.afterInstant || !a.afterInstant;
  const [x, y] = [totalShift(a), totalShift(b)];
  // Whole days keep their order on any clock, short of a zone that skips a whole day.
  const onlyDays =
    [a, b].every((edge) => !edge.floor && !countsBusinessDays(edge)) &&
    [x, y].every(({ months, micros }) => months === 0 && micros === 0);
  const gap = onlyDays
    ? fixedLength(y) - fixedLength(x)
    : distanceRange(b, clockChanges)[0] - distanceRange(a, clockChanges)[1];
  return gap > 0 || (gap === 0 && (b.afterInstant || !a.afterInstant));
}

/** How many cells an edge lies from an anchor on the grid, where that is the same whole number for every anchor. */
export function cellsTo(edge: Edge, grid: Grid, zone: string): number | undefined {
  const { months, days, micros } = totalShift(edge);
  if (edge.floor || countsBusinessDays(edge) || (grid.unit === 'month' ? days || micros : months)) return undefined;
  if (zone !== UTC && (grid.axis === 'wall' ? micros : days)) return undefined;
  const cell = cellLength(grid);
  const cells = grid.unit === 'month' ? months / cell.months : (days * DAY + micros) / (cell.days * DAY + cell.micros);
  return Number.isInteger(cells) ? cells : undefined;
}

/** Whether an edge always falls on a boundary of the grid when its anchor does. */
export function landsOn(edge: Edge, grid: Grid, zone: string): boolean {
  if (cellsTo(edge, grid, zone) !== undefined) return true;
  const { days, micros } = cellLength(grid);
  const length = days * DAY + micros;
  if (grid.unit === 'month' || DAY % length !== 0 || (zone !== UTC && grid.unit !== 'day')) return false;
  return zone === UTC ? totalShift(edge).micros % length === 0 : totalShift(edge).micros === 0;
}
