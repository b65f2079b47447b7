import { afterAll, describe, expect, it } from 'vitest';
import { Scratch } from '../../src/engines/duckdb/scratch.js';
import { difference } from '../properties/support/difference.js';
import { openDuckDB } from '../properties/support/duckdb-engine.js';
import { sqlOf } from '../properties/support/engine.js';
import { HOUR } from '../reference/calendar.js';
import type { Case, Spec } from '../reference/spec.js';
import { parseTime, range, Time } from '../reference/values.js';
import { onSpark } from './property-engine.js';
import { spark } from './spark.js';

const scratch = new Scratch();
afterAll(() => scratch.remove());
const duckdb = await openDuckDB();
const engine = onSpark(spark, duckdb, scratch);

const START = parseTime('2024-01-01 00:00:00').micros;
const events = {
  types: {
    u: 'INTEGER',
    ts: 'TIMESTAMP',
    ended: 'TIMESTAMP',
    x: 'DOUBLE',
    odd: 'DOUBLE',
    d: 'DECIMAL(12,2)',
    i: 'INTEGER',
  },
  rows: range(400).map((n) => ({
    u: n % 9 === 0 ? 2 : 1,
    ts: new Time('TIMESTAMP', START + n * 5 * HOUR),
    ended: new Time('TIMESTAMP', START + (n * 5 + (n % 40)) * HOUR),
    x: n % 11 === 0 ? null : (n * n) % 17,
    odd: n === 100 ? NaN : n % 3,
    d: (n % 7) / 4,
    i: n % 5,
  })),
};

// Random specs meet each of these too seldom, and their SQL differs most between the engines.
const UNANCHORED = [
  'skewness(x)',
  'kurtosis(x)',
  '1 / stddev(9.99 + 0 * x)',
  "decayed_avg(x, '1h')",
  'quantile(odd, 0.25)',
  'weighted_avg(x, d)',
  'geomean(d + 1)',
  'histogram(odd, d)',
  'histogram(i, i)',
  "date_part('epoch', sum(ended - ts))",
  "date_part('epoch', sum(INTERVAL (i) HOUR))",
  "date_part('epoch', avg(ended - ts))",
  "date_part('epoch', median(ended - ts))",
  `${'sqrt(2 / '.repeat(12)}max(x)${')'.repeat(12)}`,
];
const ANCHORED = [...UNANCHORED, 'count_if(ended > anchor())', "decayed_sum(x, '7d')", 'time_weighted_avg(x)'];
const DATES = { as_of: ['2024-02-01', '2024-03-01', '2024-06-01'], windows: ['30d'] };

describe('aggregates that are built from lists give the same values on Spark', () => {
  it.each<[Parameters<typeof sqlOf>[1], Partial<Spec>, string[]]>([
    ['plain', DATES, ANCHORED],
    ['tiles', DATES, ANCHORED],
    [
      'auto',
      { as_of: 'each_row', windows: ['3d'] },
      ['count_if(x < anchor(x))', 'sum(i) FILTER (WHERE odd = anchor(odd))'],
    ],
    ['auto', { regroup: ['u'] }, UNANCHORED],
  ])('under %s with %j', async (plan, step, calls) => {
    const features = Object.fromEntries(calls.map((expr, index) => [`f${index}`, { expr }]));
    const spec = { source: { table: 'events' }, entity: ['u'], time: 'ts', ...step, features };
    const testCase: Case = { spec, typed: true, tables: { events } };
    await engine.load(testCase.tables);
    const { columns, rows } = await duckdb.query(sqlOf(testCase, 'plain', duckdb));
    const expected = { leading: columns.slice(0, -calls.length), features: Object.keys(features), sortedBy: [], rows };
    expect(difference(expected, await engine.query(sqlOf(testCase, plan, engine)))).toBeUndefined();
  });
});
