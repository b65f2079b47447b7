import { BREAK } from '../../layout.js';
import { ALL_COLUMNS, type Cte, type Select, type Statement } from '../../query.js';
import { quoteName } from './quoting.js';

/** Spark has no `* REPLACE`. Its pipe operator SET changes a column where it stands, which a UNION relies on. */
export function withoutReplace({ ctes, select }: Statement): Statement {
  const rewritten: Cte[] = [];
  // A pipe takes all of the query before it, so a branch of a union moves to a CTE of its own.
  const apart = (branch: Select): Select => {
    const query = piped(branch);
    if (query === branch) return branch;
    const name = `_windrow_replaced_${rewritten.length}`;
    rewritten.push({ name, query });
    return { items: [ALL_COLUMNS], from: name };
  };
  for (const cte of ctes) {
    const { query } = cte;
    const changed =
      'text' in query ? query : 'unionAll' in query ? { unionAll: query.unionAll.map(apart) } : piped(query);
    rewritten.push({ ...cte, query: changed });
  }
  return { ctes: rewritten, select: piped(select) };
}

function piped(select: Select): Select {
  const replaced = select.items.flatMap((item) => ('star' in item ? (item.replace ?? []) : []));
  if (replaced.length === 0) return select;
  const values = replaced.map(({ value }, index) => ({ name: `_windrow_new_${index}`, value }));
  const settings = replaced.map(({ name }, index) => `${quoteName(name)} = ${values[index]?.name}`);
  return {
    ...select,
    items: [...select.items.map((item) => ('star' in item ? { ...item, replace: [] } : item)), ...values],
    closing: `|> SET ${settings.join(', ')}${BREAK}|> DROP ${values.map(({ name }) => name).join(', ')}`,
  };
}
