import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { prepare } from '../../src/run/prepare.js';
import { run, type SpecInput, toSql } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { EVENTS, parquetFiles, SPEND } from './files.js';
import { expectSameResult, expectSameRows, spark } from './spark.js';

const CSV = 'shop,sold_at,amount\na,2024-03-01 10:00:00,10\na,2024-03-10 02:30:00,5\nb,2024-03-08 10:00:00,7\n';

const PRINTERS = {
  'with no schema': (spec: SpecInput) => Promise.resolve(toSql(spec, { dialect: 'spark' })),
  'after a look at the files': (spec: SpecInput) =>
    withSession({}, async (session) => (await prepare(session, spec, { dialect: 'spark' }, 'print')).sql),
};

describe.for(Object.entries(PRINTERS))('SQL printed %s', ([, print]) => {
  async function expectSpend(source: SpecInput['source'], time: SpecInput['time'] = SPEND.time): Promise<void> {
    expect(await spark.query(await print({ ...SPEND, source, time }))).toMatchObject([
      { shop: 'a', spend_7d: 5, spend_30d: 15 },
      { shop: 'b', spend_7d: 7, spend_30d: 7 },
    ]);
  }

  test('reads several Parquet files by column name', async () => {
    const files = {
      'x/a.parquet': `${EVENTS} WHERE shop = 'a'`,
      'y/b.parquet': `SELECT amount, sold_at, shop FROM (${EVENTS}) WHERE shop = 'b'`,
    };
    const folder = await parquetFiles(files);
    await expectSpend(Object.keys(files).map((file) => path.join(folder, file)));
  });

  test('reads INT96 times', async () => {
    const events = await parquetFiles({ 'a.parquet': EVENTS });
    const source = path.join(folderWith(), 'old');
    await spark.query('SET spark.sql.parquet.outputTimestampType = INT96');
    await spark
      .write(`SELECT shop, to_timestamp_ltz(sold_at || 'Z') AS sold_at, amount FROM parquet.\`${events}\``, source)
      .finally(() => spark.query('SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MICROS'));
    await expectSpend(source);
  });

  test.for([
    ["strftime(sold_at, '%d.%m.%Y %H:%M')", { format: '%d.%m.%Y %H:%M' }],
    ["strftime(sold_at + INTERVAL 2 HOUR, '%Y-%m-%d %H:%M+02:00')", { format: '%Y-%m-%d %H:%M%z' }],
    ['epoch(sold_at) + 0.5', { unit: 's' }],
    ['epoch_ns(sold_at)', { unit: 'ns' }],
  ] as const)('reads times stored as %s', async ([stored, how]) => {
    const source = await parquetFiles({ 'a.parquet': `SELECT * REPLACE (${stored} AS sold_at) FROM (${EVENTS})` });
    await expectSpend(source, { column: 'sold_at', ...how });
  });

  test('reads CSV', async () => {
    const folder = folderWith({ 'a.csv': CSV.replaceAll(',', ';') });
    await expectSpend({ path: path.join(folder, 'a.csv'), delimiter: ';' });
  });
});

test('a query that is read in many places is computed once', async () => {
  const sql = "SELECT 'a' AS shop, DATE '2024-03-01' + id::INT AS sold_at, id AS amount FROM range(3)";
  const printed = toSql({ ...SPEND, source: { sql }, as_of: 'each_row', windows: '7d' }, { dialect: 'spark' });
  const [{ plan } = {}] = await spark.query(`EXPLAIN ${printed}`);
  expect(plan).toContain('RoundRobinPartitioning');
  expect((await spark.query(printed)).map((row) => row.spend_7d).sort()).toEqual([0, 1, null]);
});

test.for([true, 'gaps'] as const)('with no schema, `fill: %s` keeps each column in its place', async (fill) => {
  const stored = "SELECT shop, strftime(sold_at, '%d.%m.%Y') AS sold_at, amount, 'x' AS note";
  const source = await parquetFiles({ 'a.parquet': `${stored} FROM (${EVENTS}) WHERE shop = 'b'` });
  const time = { column: 'sold_at', format: '%d.%m.%Y' };
  const spec = { source, entity: 'shop', time, panel: { unit: 'month', from: '2024-02-01', fill } } as const;
  const rows = await spark.query(toSql(spec, { dialect: 'spark' }));
  expect(Object.keys(rows[0] ?? {})).toEqual(['shop', 'sold_at', 'amount', 'note', 'smvTime']);
  expect(rows).toHaveLength(fill === true ? 3 : 2);
  expect(rows).toContainEqual({ shop: 'b', sold_at: null, amount: null, note: null, smvTime: 'M202402' });
  expect(rows).toContainEqual({ shop: 'b', sold_at: '2024-03-08', amount: 7, note: 'x', smvTime: 'M202403' });
});

test.for([0, 2, 4])('a Delta table at version %i gives the rows that DuckDB reads', async (version) => {
  const source = { path: path.join(import.meta.dirname, '../sources/exports/delta'), version };
  const features = { s: 'sum(amount)', hour: 'max(hour(ts))' };
  const spec = { source, entity: ['city', 'id'], time: 'ts', as_of: '2024-06-01', features };
  const { sql } = await withSession({}, (session) => prepare(session, spec, { dialect: 'spark' }, 'print'));
  expectSameRows(await spark.query(sql), (await run(spec)).rows);
  await expectSameResult(spec);
});
