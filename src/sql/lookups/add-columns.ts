import type { Expr } from '../../expression/tree.js';
import { fillSlots, rewrite } from '../../expression/walk.js';
import type { Addition, Match, NamedValue } from '../../resolve/model.js';
import type { Builder } from '../builder.js';

import { ALL_COLUMNS, type Table } from '../query.js';
import { type Joined, joinLookup } from './join-lookup.js';
import { lookupTable } from './lookup-table.js';

/** What adding columns needs to know of a relation. */
interface Rows {
  readonly table: Table;
  readonly hidden: readonly string[];
  readonly cheap: boolean;
}

export interface LookupSql {
  readonly builder: Builder;
  /** A lookup's rows, after its `where`. */
  readonly rowsOf: (match: Match) => Table;
}

/** The same rows with more hidden columns. A join loses their order, unless that is in columns already. */
export function withAdditions<Relation extends Rows>(
  sql: LookupSql,
  relation: Relation,
  additions: readonly Addition[],
): Relation {
  return additions.reduce(
    (rows, addition) => ({
      ...rows,
      table: addColumns(sql, rows, addition),
      hidden: [...rows.hidden, ...addition.columns.map(({ name }) => name)],
    }),
    relation,
  );
}

function addColumns(sql: LookupSql, { table, cheap }: Rows, { match, columns }: Addition): string {
  const { builder } = sql;
  if (!match) {
    const comment = 'Each row, with a key as a column of its own.';
    return builder.shared('keyed', { comment, items: [ALL_COLUMNS, ...columns], from: table }, cheap);
  }
  const { name, versions } = match.lookup;
  const { from, joins, read } = matchRows(sql, table, match);
  const items = columns.map((one) => ({ name: one.name, value: read(one.value) }));
  const comment = `Each row, with its ${versions ? 'version' : 'row'} of ${name}.`;
  return builder.shared(
    `with_${name}`,
    { comment, items: [{ star: true, table: from }, ...items], from, joins },
    cheap,
  );
}

/** The FROM clause in which each row stands beside its row of a lookup. */
export function matchRows(sql: LookupSql, rows: Table, match: Match): Joined & { readonly from: string } {
  const { builder } = sql;
  const from = named(sql, rows);
  return { from, ...joinLookup(builder, from, match, lookupTable(builder, match, sql.rowsOf(match))) };
}

/** The rows under a name by which their columns can be qualified. */
export function named({ builder }: LookupSql, rows: Table): string {
  if (typeof rows === 'string') return rows;
  return builder.shared('input', { comment: 'The rows of the source.', items: [ALL_COLUMNS], from: rows }, true);
}

/** A tree over a step's output row, as one over a table in which some of its columns have to be `computed`. */
export function overTable(tree: Expr, computed: readonly NamedValue[]): Expr {
  return rewrite(tree, (node) => {
    const found = node.kind === 'column' && computed.find(({ name }) => name.toLowerCase() === node.name.toLowerCase());
    return found ? { ...found.value, type: node.type ?? found.value.type } : undefined;
  });
}

/** Additions to a step's output rows, likewise. `anchor` is in UTC. */
export function placed(additions: readonly Addition[], computed: readonly NamedValue[], anchor: Expr): Addition[] {
  const place = (tree: Expr): Expr => fillSlots(overTable(tree, computed), { anchor });
  return additions.map(({ match, columns }) => {
    if (!match) return { columns: columns.map((one) => ({ ...one, value: place(one.value) })) };
    const keys = match.keys.map((key) => ({ ...key, wanted: place(key.wanted) }));
    return { match: { ...match, keys, at: match.at && place(match.at) }, columns };
  });
}
