import { expect, test } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { KEYWORDS, quoteName } from '../../src/sql/dialects/duckdb/quoting.js';

const keywordsWhere = async (condition: string): Promise<string[]> => {
  const sql = `SELECT DISTINCT keyword_name AS word FROM duckdb_keywords() WHERE ${condition}`;
  return (await withSession({}, (session) => session.query(sql))).map(({ word }) => String(word)).sort();
};

test('the keywords that are quoted are those that DuckDB does not call unreserved', async () => {
  expect([...KEYWORDS].sort()).toEqual(await keywordsWhere("keyword_category <> 'unreserved'"));
});

test('every keyword serves as the name of a table, a column, a field and a window', async () => {
  const words = await keywordsWhere('true');
  await withSession({}, async (session) => {
    for (const word of words) {
      const name = quoteName(word);
      const sql = `WITH ${name} AS (SELECT 2 AS ${name}, struct_pack(${name} := 3) AS _s)
        SELECT ${name}, sum(${name}.${name} * _s.${name}) OVER (${name})::INT AS _n FROM ${name}
        WHERE ${name} > 0 WINDOW ${name} AS (PARTITION BY ${name} ORDER BY ${name}) ORDER BY ${name}`;
      expect(await session.query(sql), word).toEqual([{ [word]: 2, _n: 6 }]);
    }
  });
});
