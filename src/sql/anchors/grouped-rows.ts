import { column } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { contains } from '../../expression/walk.js';
import type { EventSet, NamedValue } from '../../resolve/model.js';
import type { Builder } from '../builder.js';
import { overTable } from '../lookups/add-columns.js';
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
  const columns = keys.map((name) => column(name));
  const [entity, groups] = [columns.slice(0, count), columns.slice(count)];
  const anchor = only ? [] : [builder.column('anchor')];
  // The wall clock shows an hour twice in autumn, and there the keys sort otherwise than the column.
  const repeats = !only && contains(shown.value, (node) => node.kind === 'intrinsic' && node.name === 'wallFromUtc');
  return {
    relation: { table, hidden: [], cheap: false },
    order: repeats ? [...entity, shown.value, ...groups, ...anchor] : [...entity, ...anchor, ...groups],
    key: only ?? builder.column('anchor'),
    keysOf: (set) =>
      [...set.anchorKeys, ...set.groupBy.map(({ name }) => column(name))].map((key) =>
        overTable(key, [...named, shown]),
      ),
    computed: [...named, shown],
    unique: true,
  };
}
