import path from 'node:path';
import { expect, test } from 'vitest';
import { generate } from '../../src/compiler/generate.js';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { run, type SpecInput } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';
import { EVENTS, parquetFiles } from './files.js';
import { expectSameRows, spark } from './spark.js';

const UNKEYED_JOIN = /NestedLoop|Cartesian/;

/** The SQL that a spec would get if its data were as large as `statistics` say, and Spark's physical plan for it. */
async function planOf(spec: SpecInput, statistics: object): Promise<{ sql: string; plan: string }> {
  const { model } = await withSession({}, (session) => prepare(session, spec, { dialect: 'spark' }, 'print'));
  const { sql } = generate(model, { dialect: 'spark', statisticsOf: () => ({ events: 1e7, ...statistics }) });
  const [{ plan } = {}] = await spark.query(`EXPLAIN ${sql}`);
  return { sql, plan: String(plan) };
}

async function files(): Promise<(name: string) => string> {
  const folder = await parquetFiles({
    'events.parquet': EVENTS,
    'labels.parquet': `SELECT shop, sold_at + INTERVAL 2 DAY AS sold_at FROM (${EVENTS})`,
    'rates.parquet': `SELECT shop, sold_at - INTERVAL 1 DAY AS since, amount + 1 AS rate FROM (${EVENTS})`,
  });
  return (name) => path.join(folder, `${name}.parquet`);
}

test('many labels are joined in order of entity, with one scan of the events', async () => {
  const file = await files();
  const features = { 'spend_{window}': 'sum(amount)', 'usual_{window}': 'median(amount)' };
  const base = { source: file('events'), entity: 'shop', time: 'sold_at', labels: { source: file('labels') } };
  for (const [name, feature] of Object.entries(features)) {
    const spec = { ...base, windows: ['7d', '365d'], features: { [name]: feature } };
    const { sql, plan } = await planOf(spec, { anchors: 500_000, eventsPerEntity: 400 });
    expect(plan).toMatch(/SortMergeJoin \[shop#\d+\], \[anchor_shop#\d+\], Inner/);
    expect(plan.match(/FileScan parquet \[[^\]]*amount/g)).toHaveLength(1);
    expect(plan).not.toMatch(UNKEYED_JOIN);
    expectSameRows(await spark.query(`SELECT * EXCEPT (sold_at) FROM (${sql})`), await rowsWithoutTime(spec));
  }
});

async function rowsWithoutTime(spec: SpecInput): Promise<object[]> {
  const { rows } = await run(spec);
  return rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => name !== 'sold_at')));
}

test('a versioned lookup joins on equal times, and so pairs no event with every version', async () => {
  const file = await files();
  const lookups = { rates: { source: file('rates'), keys: 'shop', time: 'since' } };
  const features = { charged: 'sum(amount * rates.rate)' };
  const spec = { source: file('events'), entity: 'shop', time: 'sold_at', as_of: '2024-04-01', lookups, features };
  const { sql, plan } = await planOf(spec, { eventsPerEntity: 100 });
  const joins = plan.split('\n').filter((line) => line.includes('Join'));
  expect(joins).toHaveLength(2);
  for (const join of joins) expect(join).toMatch(/Join \[[^\]]*(sold_at|version_from)[^\]]*\], \[[^\]]*\], LeftOuter/);
  expect(await spark.query(sql)).toMatchObject([{ charged: 140 }, { charged: 56 }]);
});
