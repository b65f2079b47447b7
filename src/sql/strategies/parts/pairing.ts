import { allOf, expr, intrinsic, plus } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { NamedValue } from '../../../resolve/model.js';
import { type Grid } from '../../../time/grid.js';
import { cellsTo, ANCHOR_EDGE, distanceRange, type Edge, type Span } from '../../../time/span.js';
import { UTC } from '../../../time/zone.js';
import { between, edgeAt, extreme, type Reach, reachOf, sidesOf, withinReach } from '../../edges.js';
import { cellIn, type EventTable, keysIn, sameKeys } from '../../events.js';
import { ALL_COLUMNS, type From } from '../../query.js';
import type { Grouping, JobSql } from '../strategy.js';
import { type Edges, anchorTimesOf, withEdges } from './anchor-times.js';

/** The join of events to the anchors whose windows may hold them. */
export interface Pairing {
  readonly from: From;
  readonly grouping: Grouping;
  readonly events: Pick<EventTable, 'time' | 'known'>;
  readonly reach: Reach;
  readonly at: (edge: Edge) => Expr;
}

export function pair(
  sql: JobSql,
  events: EventTable,
  spans: readonly Span[],
  rowValues: readonly NamedValue[] = [],
): Pairing {
  const { builder, timing, zone } = sql;
  const byRow = rowValues.length > 0;
  const shared = byRow ? undefined : timing.shared;
  const reach = reachOf(spans, zone);
  const unjoined = (key: Expr, anchor: Expr | undefined): Pairing => ({
    from: { from: events.table },
    grouping: { keys: events.keys, anchor },
    at: (edge) => edgeAt(edge, timing.moment(key), zone),
    events,
    reach,
  });
  // The scan has already been cut to the one anchor's reach.
  if (timing.only && !byRow) return unjoined(timing.only, undefined);
  if (timing.lattice && !timing.shared && !byRow && spans.every((span) => isOwnCell(span, sql))) {
    const next = plus(cellIn(events, timing.lattice.grid, zone), 1);
    return unjoined(next, next);
  }
  const edges = withEdges(sql, shared ? { table: shared(), keys: [] } : anchorTimesOf(sql, events, rowValues), spans);
  const merge = sql.job.mergeJoin;
  const keptShort = sql.textbook && !timing.lattice && !sql.job.needsBuckets;
  const bucketed = merge || timing.shared || keptShort ? undefined : inBuckets(sql, edges, events, reach);
  const on = allOf(
    sameKeys(sql.job.events, keysIn(events), keysIn(edges)),
    bucketed?.on,
    withinReach(reach, events.time, edges.at),
  );
  return {
    from: { from: events.table, joins: [{ type: 'inner', table: bucketed?.table ?? edges.table, on, merge }] },
    grouping: { keys: shared ? events.keys : edges.keys, anchor: builder.column('anchor') },
    at: edges.at,
    events,
    reach,
  };
}

/** Whether a span is exactly the cell that ends at its anchor. */
export function isOwnCell({ start, end }: Span, { timing: { lattice }, zone }: JobSql): boolean {
  const lies = (edge: Edge | undefined, grid: Grid, cells: number): boolean =>
    edge !== undefined && !edge.afterInstant && cellsTo(edge, grid, zone) === cells;
  return lattice !== undefined && lies(start, lattice.grid, -1) && lies(end, lattice.grid, 0);
}

/** Whether a pair's event is in a span, leaving aside any `last N`. */
export function holds(span: Span, { events, at, reach }: Omit<Pairing, 'from' | 'grouping'>): Expr | undefined {
  return allOf(between(span, sidesOf(events.time, at), reach), isKnown(span, events, at));
}

export function isKnown({ knownBy }: Span, { known }: Pairing['events'], at: Pairing['at']): Expr | undefined {
  return known && knownBy && sidesOf(known, at).before(knownBy);
}

export function slotsOf({ events, at }: Pairing): { time: Expr; anchor: Expr } {
  return { time: events.time, anchor: at(ANCHOR_EDGE) };
}

/** A hash join on the entity alone would try every event of an entity against every one of its anchors. */
function inBuckets(
  { builder, zone }: JobSql,
  edges: Edges,
  events: EventTable,
  { starts, ends }: Reach,
): { table: string; on: Expr } | undefined {
  const [first, last] = [extreme('least', starts.map(edges.at)), extreme('greatest', ends.map(edges.at))];
  if (!first || !last) return undefined;
  const distances = [...starts, ...ends].flatMap((edge) => distanceRange(edge, zone !== UTC));
  const bits = Math.floor(Math.log2(Math.max(...distances) - Math.min(...distances)));
  const bucketOf = (time: Expr): Expr => expr`@shiftRight(@epochMicros(${time}), ${bits})`;
  const items = [ALL_COLUMNS, builder.item('bucket', intrinsic('series', bucketOf(first), bucketOf(last)))];
  return {
    table: builder.add('buckets', {
      comment: `Each anchor, once for each time bucket of 2^${bits} microseconds that its windows touch.`,
      items,
      from: edges.table,
    }),
    on: expr`${bucketOf(events.time)} = ${builder.column('bucket')}`,
  };
}
