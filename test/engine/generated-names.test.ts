import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, describe, expect, test } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { run, type SpecInput, toSql } from '../../src/index.js';

const connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
afterAll(() => connection.closeSync());

/** What a user names. Each is `$role` in a spec, until it is given a name. */
const ROLES = ['table', 'key', 'time', 'value', 'kind', 'total', 'latest', 'kinds'];
/** At 1, each made-up name takes each role, which is slow. */
const STRIDE = 5;
const features = { $total: 'sum($value)', $latest: 'last($value)', $kinds: 'count(DISTINCT $kind)' };
const STEPS = {
  as_of: { as_of: ['2024-01-05', '2024-01-08'], group_by: '$kind', features },
  each_row: { as_of: 'each_row', features },
  'last n': { as_of: 'each_row', windows: 'last 2', features },
  labels: { labels: { source: { table: '$table' } }, features },
  sliding: { sliding: { column: 'ends' }, features },
  panel: { panel: { unit: 'day' }, features },
  frame: { frame: { partition_by: '$key', order_by: '$time', start: -1 }, features },
};

function specOf(step: object, names: readonly string[]): SpecInput {
  const spec = { source: { table: '$table' }, entity: '$key', time: '$time', windows: '3d', ...step };
  return JSON.parse(JSON.stringify(spec).replace(/\$(\w+)/g, (_, role) => names[ROLES.indexOf(role)] ?? ''));
}

async function valuesWith(
  step: object,
  plan: (typeof PLAN_NAMES)[number],
  names: readonly string[],
): Promise<string[]> {
  const [table, ...columns] = names.slice(0, 5);
  await connection.run(`CREATE TABLE ${table} AS FROM (
    SELECT i % 2, TIMESTAMP '2024-01-01' + to_hours(i * 13), i * i, i % 3 FROM range(12) t(i)) t(${columns})`);
  const result = run(specOf(step, names), { connection, plan });
  const { rows } = await result.finally(() => connection.run(`DROP TABLE ${table}`));
  return rows.map((row) => JSON.stringify(Object.values(row))).sort();
}

describe.each(Object.entries(STEPS))('under %s', (_, step) => {
  const plain = ROLES.map((role) => `my_${role}`);
  const plans = new Map(PLAN_NAMES.map((plan) => [toSql(specOf(step, plain), { plan }), plan]));

  test.each([...plans].map(([sql, plan]) => [plan, sql] as const))(
    'the names that the plan %s makes up are free for tables, columns and features',
    async (plan, sql) => {
      const found = [...sql.matchAll(/\bAS ([a-z_]\w*)|\b([a-z_]\w*) AS (?:[A-Z ]*)\(/g)].map(([, a, b]) => a ?? b);
      const made = [...new Set(found)].filter((name) => !/^(my_\w+|as_of|smvTime|ends)$/.test(name ?? ''));
      const expected = await valuesWith(step, plan, plain);
      expect(expected).not.toEqual([]);
      const pool = [...made, ...plain] as string[];
      for (let start = 0; start < made.length; start += STRIDE) {
        const names = ROLES.map((_, at) => pool[(start + at) % pool.length] ?? '');
        expect(await valuesWith(step, plan, names).catch(String), names.join()).toEqual(expected);
      }
    },
  );
});
