import { allOf, column, notNull } from '../../../expression/build.js';
import { splitFinite } from '../../../expression/clock.js';
import type { Expr } from '../../../expression/tree.js';
import type { NamedValue } from '../../../resolve/model.js';
import { type Edge, edgesOf, positionKey, type Span } from '../../../time/span.js';
import type { StepSql, Timing } from '../../anchors/anchor.js';
import { type Builder, kept } from '../../builder.js';
import { edgeAt } from '../../edges.js';
import type { EventTable } from '../../events.js';
import type { JobSql } from '../strategy.js';
import { overAnchorRows } from './row-values.js';

/** A table of distinct anchors with no NULL time, named in a column `anchor`. */
export interface AnchorTimes {
  readonly table: string;
  /** They are named apart from the events' keys. None where all entities share the anchors. */
  readonly keys: readonly string[];
}

/** The same with a column for each edge, so that each is worked out once. */
export interface Edges extends AnchorTimes {
  readonly columns: readonly NamedValue[];
  readonly at: (edge: Edge) => Expr;
}

/** Other names for some keys, so that two tables can be joined with no need to qualify a column. */
export function keysAs(builder: Builder, prefix: string, keys: readonly string[]): string[] {
  return keys.map((key) => builder.name(`${prefix}_${key}`));
}

export function renamed(names: readonly string[], values: readonly Expr[]): NamedValue[] {
  return values.map((value, index) => ({ name: names[index] ?? '', value }));
}

export function anchorTimesOf(
  sql: JobSql,
  events: Pick<EventTable, 'keys'>,
  rowValues: readonly NamedValue[] = [],
): AnchorTimes {
  const { builder, job } = sql;
  const rows = sql.rows();
  const keys = keysAs(builder, 'anchor', events.keys);
  const values = rowValues.map(({ name, value }) => ({ name, value: overAnchorRows(value, rows, sql.timing) }));
  const items = [...renamed(keys, rows.keysOf(job.events)), ...values, builder.item('anchor', rows.key)];
  const select = {
    comment: 'The distinct entities and times for which windows are needed.',
    items,
    from: rows.relation.table,
  };
  // In a `group_by` column, NULL is a value like any other.
  const required = rows.keysOf(job.events).slice(0, job.events.entity.length);
  const { test = notNull(rows.key), value: time } = splitFinite(rows.key);
  const table =
    rows.unique && !job.events.parent
      ? builder.shared('anchor_times', select, true)
      : builder.shared('anchor_times', {
          ...select,
          items: items.with(-1, builder.item('anchor', time)),
          distinct: true,
          where: allOf(...required.map(notNull), test),
        });
  return { table, keys: [...keys, ...values.map(({ name }) => name)] };
}

export function withEdges(
  { builder, zone, timing }: StepSql & { readonly timing: Timing },
  { table, keys }: AnchorTimes,
  spans: readonly Span[],
): Edges {
  const anchor = builder.column('anchor');
  const knownBy = spans.map(({ name, knownBy: end }) => ({ name, end }));
  const items = new Map<string, NamedValue>();
  for (const edge of edgesOf([...spans, ...knownBy])) {
    if (items.has(positionKey(edge))) continue;
    const value = edgeAt(edge, timing.moment(anchor), zone);
    items.set(
      positionKey(edge),
      builder.item(edge.name === 'anchor' && value !== anchor ? 'anchor_time' : edge.name, value),
    );
  }
  const own = [...keys, builder.name('anchor')].map((name) => kept(name));
  const listed = [...own, ...[...items.values()].filter(({ value }) => value !== anchor)];
  return {
    table: builder.shared('edges', {
      comment: 'Where the windows of each anchor start and end.',
      items: listed,
      from: table,
    }),
    keys,
    columns: listed.map(({ name }) => kept(name)),
    at: (edge) => {
      const item = items.get(positionKey(edge));
      return item ? column(item.name, undefined, item.value.type) : edgeAt(edge, timing.moment(anchor), zone);
    },
  };
}
