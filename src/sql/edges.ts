import { allOf, call, expr, operator } from '../expression/build.js';
import { shiftedByBusinessDays } from '../expression/business-days.js';
import { atBoundary, atUtc, type Moment, shifted, truncated } from '../expression/clock.js';
import { withoutRepeats } from '../expression/once.js';
import type { Expr } from '../expression/tree.js';
import { contains } from '../expression/walk.js';
import { type Edge, edgeKey, edgesOf, neverAfter, type Span, totalShift } from '../time/span.js';
import { NO_SHIFT, type Shift } from '../time/units.js';
import { UTC } from '../time/zone.js';

/** Where an edge falls for an anchor, in UTC. */
export function edgeAt(edge: Edge, anchor: Moment, zone: string): Expr {
  const { floor, shifts } = edge;
  const origin = floor
    ? truncated(floor.ofMomentBefore ? wallJustBefore(anchor, zone) : anchor.wall, floor.unit)
    : anchor.wall;
  const wall = joinBusinessDays(shifts).reduce(
    (time, shift) =>
      shift.business ? shiftedByBusinessDays(time, shift.business) : shifted(time, { ...shift, micros: 0 }),
    origin,
  );
  const utc = wall === anchor.wall ? anchor.utc : utcOf(wall, zone);
  return shifted(utc, { ...NO_SHIFT, micros: totalShift(edge).micros });
}

function utcOf(wall: Expr, zone: string): Expr {
  const convert = (time: Expr): Expr => atBoundary(time, zone).utc;
  // Spark allows no subquery in or beside a lambda, which is how a value is named.
  return contains(wall, ({ kind }) => kind === 'subquery') ? convert(wall) : withoutRepeats([wall], convert);
}

/** An offset and a length in business days both count back, so they add up. One count is far shorter SQL than two. */
function joinBusinessDays(shifts: readonly Shift[]): readonly Shift[] {
  const [first, second] = shifts.map(({ business }) => business);
  if (!first || !second) return shifts;
  return [{ ...NO_SHIFT, business: { ...first, count: first.count + second.count } }, ...shifts.slice(2)];
}

/** Where the anchor is an instant, its clock may have jumped within the last microsecond. */
function wallJustBefore({ wall, utc }: Moment, zone: string): Expr {
  const before = (time: Expr): Expr => shifted(time, { ...NO_SHIFT, micros: -1 });
  return wall.kind === 'intrinsic' && wall.name === 'wallFromUtc' ? atUtc(before(utc), zone).wall : before(wall);
}

/** Tests which side of an edge something is on. */
export interface Sides {
  after(edge: Edge): Expr;
  before(edge: Edge): Expr;
}

export function sidesOf(time: Expr, at: (edge: Edge) => Expr): Sides {
  return {
    after: (edge) => operator(edge.afterInstant ? '>' : '>=', time, at(edge)),
    before: (edge) => operator(edge.afterInstant ? '<=' : '<', time, at(edge)),
  };
}

/** The edges that may be the outermost of some spans. An empty side is unbounded. */
export interface Reach {
  readonly starts: readonly Edge[];
  readonly ends: readonly Edge[];
}

export const UNBOUNDED: Reach = { starts: [], ends: [] };

export function reachOf(spans: readonly Span[], zone: string): Reach {
  const outermost = (side: 'start' | 'end'): Edge[] => {
    if (spans.some((span) => !span[side])) return [];
    const covers = (a: Edge, b: Edge): boolean =>
      side === 'start' ? neverAfter(a, b, zone !== UTC) : neverAfter(b, a, zone !== UTC);
    const edges = edgesOf(spans.map((span) => ({ name: span.name, start: span[side] })));
    return edges.reduce<Edge[]>(
      (kept, edge) =>
        kept.some((other) => covers(other, edge)) ? kept : [...kept.filter((other) => !covers(edge, other)), edge],
      [],
    );
  };
  return { starts: outermost('start'), ends: outermost('end') };
}

/** The earliest start or the latest end. */
export function extreme(name: 'least' | 'greatest', values: readonly Expr[]): Expr | undefined {
  return values.length > 1 ? call(name, ...values) : values[0];
}

/** Whether a time is within reach. With several candidates for a side, its very edge is let in. */
export function withinReach(
  { starts, ends }: Reach,
  time: Expr,
  at: (edge: Edge) => Expr,
  sides = sidesOf(time, at),
): Expr | undefined {
  const [start, end] = [starts[0], ends[0]];
  return allOf(
    start && (starts.length === 1 ? sides.after(start) : expr`${time} >= ${call('least', ...starts.map(at))}`),
    end && (ends.length === 1 ? sides.before(end) : expr`${time} <= ${call('greatest', ...ends.map(at))}`),
  );
}

/** A span without the edges that anything within `reach` is inside of. */
export function needingTest(span: Span, { starts, ends }: Reach): Span {
  const unless = (edge: Edge | undefined, outermost: readonly Edge[]): Edge | undefined =>
    outermost.length === 1 && edgeKey(outermost[0]) === edgeKey(edge) ? undefined : edge;
  return { ...span, start: unless(span.start, starts), end: unless(span.end, ends) };
}

/** Whether something is between a span's edges, given that it is within `reach`. */
export function between(span: Span, sides: Sides, reach: Reach): Expr | undefined {
  const { start, end } = needingTest(span, reach);
  return allOf(start && sides.after(start), end && sides.before(end));
}
