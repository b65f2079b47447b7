import { column } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { contains } from '../expression/walk.js';
import type { NamedValue } from '../resolve/model.js';
import type { Dialect } from './dialects/dialect.js';
import { printStatement } from './print-statement.js';
import { ALL_COLUMNS, type Cte, type Query, type Select, type Statement, type SweepSql } from './query.js';
import { tablesOf } from './readers.js';

/** A query need not sort where the sweeps before it have kept their rows in order. */
type Printed = (inOrder: boolean) => string;

/** Something to do before the statement runs. It makes a temporary table or view of that name. */
export type Stage = { readonly name: string; readonly sql: Printed } | SweepStage;

export interface SweepStage {
  readonly name: string;
  readonly sweep: SweepSql;
  /** The queries for what the sweep reads. */
  readonly events: string;
  readonly anchors: string;
}

export interface Staged {
  readonly stages: readonly Stage[];
  /** The last statement. */
  readonly sql: Printed;
}

/** Cuts a statement where sweeps come between its CTEs. What several of the pieces read is computed once, and stored. */
export function stageStatement({ ctes, select }: Statement, dialect: Dialect): Staged {
  const readers = new Map<string, Set<string>>();
  const read = (tables: readonly string[], by: Iterable<string>): void => {
    for (const table of tables) readers.set(table, new Set([...(readers.get(table) ?? []), ...by]));
  };
  const staged = new Set<Cte>();
  const rowTables = ctes.map(({ sweep }) => sweep?.rows?.table);
  read(tablesOf(select), ['']);
  for (const cte of ctes.toReversed()) {
    const { name, query, inline, sweep } = cte;
    const by = readers.get(name);
    if (!by) continue;
    if (sweep || rowTables.includes(name) || (by.size > 1 && !inline)) staged.add(cte);
    if (sweep) for (const table of [sweep.events, sweep.anchors]) read([table], [table]);
    else read(tablesOf(query), staged.has(cte) ? [name] : by);
  }

  const others = ctes.filter((cte) => !staged.has(cte));
  const print = (last: Select, also: readonly Cte[] = []): string =>
    printStatement({ ctes: [...others, ...also], select: last }, dialect);
  const all = (from: string, also?: readonly Cte[]): string => print({ items: [ALL_COLUMNS], from }, also);
  const sorting = (last: Select): Printed => {
    const sorted = isSorted(last, last.orderBy?.map(({ value }) => nameOf(value)) ?? [], ctes);
    return (inOrder) => print(inOrder && sorted ? { ...last, orderBy: undefined } : last);
  };
  const stages = [...staged].reverse().map((cte): Stage => {
    const { name, query, sweep } = cte;
    if (sweep) return { name, sweep, events: all(sweep.events), anchors: all(sweep.anchors) };
    return { name, sql: 'items' in query ? sorting(query) : (): string => all(name, [cte]) };
  });
  return { stages, sql: sorting(select) };
}

/** Whether a query's rows come in the order of some columns anyway: from a sweep, or as they were numbered. */
function isSorted(query: Query, order: readonly (string | undefined)[], ctes: readonly Cte[]): boolean {
  if (!('items' in query) || !keepsOrder(query) || order.includes(undefined)) return false;
  const from = ctes.find(({ name }) => name === query.from);
  if (from?.sweep) return from.sweep.order?.map(nameOf).join() === order.join();
  if (!from || !('items' in from.query)) return false;
  const items = namedItems(from.query);
  const before = order.map((name) => items.find((item) => item.name === name)?.value ?? column(name ?? ''));
  const [first] = before;
  return (
    (first?.kind === 'intrinsic' && first.name === 'inputPosition') || isSorted(from.query, before.map(nameOf), ctes)
  );
}

function namedItems({ items }: Select): NamedValue[] {
  return items.flatMap((item) => ('star' in item ? (item.replace ?? []) : item));
}

/** DuckDB promises the order of rows through projections and filters alone. */
function keepsOrder(select: Select): boolean {
  const { joins, windows, groupBy, distinct, where } = select;
  const trees = [...namedItems(select).map(({ value }) => value), ...(where ? [where] : [])];
  return !joins?.length && !windows?.length && !groupBy?.length && !distinct && !trees.some(mayReorder);
}

/** A subquery is a join, and a long IN list becomes one. */
export function mayReorder(tree: Expr): boolean {
  return contains(
    tree,
    (node) =>
      node.kind === 'subquery' || node.kind === 'over' || (node.kind === 'operator' && node.name.endsWith('IN')),
  );
}

function nameOf(value: Expr): string | undefined {
  return value.kind === 'column' ? value.name : undefined;
}
