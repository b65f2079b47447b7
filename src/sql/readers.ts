import { findAll } from '../expression/walk.js';
import type { Query, Statement } from './query.js';

/** How often each CTE is read. One that the result does not need is left out. */
export function countReaders({ ctes, select }: Statement): Map<string, number> {
  const readers = new Map<string, number>();
  const count = (query: Query): void => {
    for (const table of tablesOf(query)) readers.set(table, (readers.get(table) ?? 0) + 1);
  };
  count(select);
  for (const { name, query } of ctes.toReversed()) if (readers.has(name)) count(query);
  return readers;
}

export function tablesOf(query: Query): string[] {
  if ('text' in query) return [...(query.reads ?? [])];
  if ('unionAll' in query) return query.unionAll.flatMap(tablesOf);
  const { from, joins = [], where, items } = query;
  const trees = [
    where,
    ...joins.map(({ on }) => on),
    ...items.map((item) => ('star' in item ? undefined : item.value)),
  ];
  const nested = trees.flatMap((tree) => (tree ? findAll(tree, 'subquery') : []));
  return [...(typeof from === 'string' ? [from] : []), ...[...joins, ...nested].map(({ table }) => table)];
}
