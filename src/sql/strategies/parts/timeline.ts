import { boolean, column, NULL, number, TRUE } from '../../../expression/build.js';
import { microseconds } from '../../../expression/microseconds.js';
import type { Expr } from '../../../expression/tree.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import type { Bound, NamedValue } from '../../../resolve/model.js';
import { type Edge, fixedDistance, type Span, spanKey } from '../../../time/span.js';
import { type Builder, kept, Names } from '../../builder.js';
import { type EventTable, keysIn } from '../../events.js';
import { ascending, type NamedWindow, type Select } from '../../query.js';
import type { JobSql, JobTable } from '../strategy.js';
import { measureColumns, spansOf } from './job.js';
import { type AnchorTimes, renamed } from './anchor-times.js';

/** Rows that each have a position in time. */
export interface Placed extends Pick<EventTable, 'table' | 'keys'> {
  readonly position: Expr;
}

/** One table of some rows and their anchors, told apart by `is_anchor`, for window functions to run along. */
export function timeline(
  builder: Builder,
  rows: Placed & Pick<Select, 'where'>,
  carried: readonly string[],
  anchors: AnchorTimes & Placed,
): string {
  const select = (from: Placed, anchor: Expr | undefined): Select => ({
    items: [
      ...renamed(rows.keys, keysIn(from)),
      builder.item('sort_key', from.position),
      builder.item('is_anchor', anchor ? TRUE : boolean(false)),
      builder.item('anchor', anchor ?? NULL),
      ...carried.map((name): NamedValue => (anchor ? { name, value: NULL } : kept(name))),
    ],
    from: from.table,
  });
  const both = [{ ...select(rows, undefined), where: rows.where }, select(anchors, builder.column('anchor'))];
  return builder.add('timeline', {
    comment: 'Events and anchors in one table, so that a window function sees both.',
    unionAll: both,
  });
}

export function boundAt(steps: number | undefined, written: (steps: number) => Expr = number): Bound {
  if (steps === undefined) return 'unbounded';
  return steps === 0 ? 'current' : { distance: written(Math.abs(steps)), preceding: steps < 0 };
}

/** The first microsecond after an edge that lies at a fixed distance, counted from the anchor. */
export function microsTo(edge: Edge): number {
  return (fixedDistance(edge, false) ?? 0) + Number(edge.afterInstant);
}

/** The unit in which a frame's rows are positioned. */
export interface Scale {
  /** The first position after an edge, counted from the anchor's. */
  readonly distance: (edge: Edge) => number;
  readonly written?: (steps: number) => Expr;
}

export const IN_MICROSECONDS: Scale = { distance: microsTo, written: microseconds };

/** A RANGE frame for each span. */
export function rangeFrames(
  spans: readonly Span[],
  partitionBy: readonly Expr[],
  position: Expr,
  { distance, written }: Scale,
  names = new Names(),
): { windows: NamedWindow[]; nameOf: (measure: PlacedMeasure) => string | undefined } {
  const windows = new Map(
    spans.map((span): [string, NamedWindow] => {
      const start = boundAt(span.start && distance(span.start), written);
      const end = boundAt(span.end && distance(span.end) - 1, written);
      const frame = { partitionBy, orderBy: [ascending(position)], bounds: { type: 'range', start, end } } as const;
      return [spanKey(span), { name: names.fresh(`in_${span.name}`), frame }];
    }),
  );
  return { windows: [...windows.values()], nameOf: ({ placement }) => windows.get(spanKey(placement.span))?.name };
}

/** Slides each measure's frame along a timeline, and keeps the anchors' rows. */
export function slideAlong(
  sql: JobSql,
  table: string,
  keys: readonly string[],
  scale: Scale,
  valueOf: (measure: PlacedMeasure, window: string | undefined) => Expr,
): JobTable {
  const { builder } = sql;
  const partitionBy = keys.map((key) => column(key));
  const { windows, nameOf } = rangeFrames(spansOf(sql), partitionBy, builder.column('sort_key'), scale);
  const own = [...keys, builder.name('anchor'), builder.name('is_anchor')].map((name) => kept(name));
  const { items, values } = measureColumns(sql, own, (measure) => valueOf(measure, nameOf(measure)));
  return {
    table: builder.add('totals', {
      comment: 'The timeline, with the aggregates of each window. Only anchors are read from it.',
      items: [...own, ...items],
      from: table,
      windows,
    }),
    keys,
    anchor: builder.column('anchor'),
    values,
    complete: builder.column('is_anchor'),
  };
}
