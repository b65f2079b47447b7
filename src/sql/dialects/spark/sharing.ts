import { allOf } from '../../../expression/build.js';
import type { Cte, Query, Select, Statement } from '../../query.js';
import { tablesOf } from '../../readers.js';
import { words } from './native.js';

/** Always true. Spark has no MATERIALIZED, but it computes a CTE just once if that might give other rows each time. */
const ONCE = 'rand() < 1 /* compute once */';
/** Storing costs a shuffle, which pays once it spares about this many SELECTs. */
const WORTH_STORING = 20;
/** A user's own query may hold anything. */
const SIZE_OF_TEXT = 10;

/** Spark puts a copy of a CTE wherever it is read, so the work of an early step would multiply with each later one. */
export function withSharedCtes({ ctes, select }: Statement): Statement {
  const sizes = new Map<string, number>();
  for (const { name, query } of ctes) {
    const own = 'text' in query ? SIZE_OF_TEXT : 1;
    sizes.set(
      name,
      tablesOf(query).reduce((size, table) => size + (sizes.get(table) ?? 0), own),
    );
  }
  const copies = new Map<string, number>();
  const read = (query: Query, times: number): void => {
    for (const table of tablesOf(query)) copies.set(table, (copies.get(table) ?? 0) + times);
  };
  read(select, 1);
  const shared = ctes.toReversed().map((cte): Cte => {
    const times = copies.get(cte.name) ?? 0;
    const stored = !cte.inline && (times - 1) * (sizes.get(cte.name) ?? 0) >= WORTH_STORING;
    read(cte.query, stored ? 1 : times);
    return stored ? { ...cte, query: computedOnce(cte.query) } : cte;
  });
  return { ctes: shared.reverse(), select };
}

function computedOnce(query: Query): Query {
  const marked = (select: Select): Select => ({ ...select, where: allOf(select.where, words(ONCE)) });
  if ('text' in query) return { text: `SELECT * FROM (\n${query.text}\n)\nWHERE ${ONCE}` };
  return 'unionAll' in query ? { unionAll: query.unionAll.map(marked) } : marked(query);
}
