import { column } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { EventSet, NamedValue } from '../../resolve/model.js';
import type { Builder } from '../builder.js';
import type { AnchorRows } from './anchor.js';

/** Rows of a table that has one for each key and anchor, sorted by entity, time and group. */
export function groupedRows(
  builder: Builder,
  events: EventSet,
  table: string,
  keys: readonly string[],
  shown: NamedValue,
  only?: Expr,
): AnchorRows {
  const count = events.entity.length;
  const named = [...events.entity, ...events.groupBy].map(({ name }, index) => ({
    name,
    value: column(keys[index] ?? name),
  }));
  const order = [...keys.slice(0, count), ...(only ? [] : [builder.name('anchor')]), ...keys.slice(count)];
  return {
    relation: { table, order, hidden: [], cheap: false },
    key: only ?? builder.column('anchor'),
    keysOf: (set) => [...set.anchorKeys, ...keys.slice(count).map((name) => column(name))],
    computed: [...named, shown],
    unique: true,
  };
}
