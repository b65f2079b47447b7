import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, type SpecInput } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { EVENTS, parquetFiles, SPEND, SPEND_ROWS } from './files.js';
import { expectSameResult, spark } from './spark.js';

const rowsOf = async (source: SpecInput['source']): Promise<unknown> =>
  (await run({ ...SPEND, source }, { engine: spark })).rows;

describe('local files', () => {
  test('Parquet is read in place, by column name, with the columns of its folders', async () => {
    const source = await parquetFiles({
      'a [1] {x}/code=007/year=2023/one.parquet': 'SELECT 1 AS id, 5 AS amount',
      'a [1] {x}/code=12/year=2024/two.parquet': "SELECT 'new' AS note, 6 AS amount, 2 AS id",
    });
    expect(await expectSameResult({ source, features: { twice: 'amount * 2' } })).toEqual([]);
  });

  test.for([
    ['nanoseconds', { 'a.parquet': `SELECT * REPLACE (sold_at::TIMESTAMP_NS AS sold_at) FROM (${EVENTS})` }],
    ['times as text', { 'a.parquet': `SELECT * REPLACE (sold_at::VARCHAR AS sold_at) FROM (${EVENTS})` }],
    ['a UUID', { 'a.parquet': `SELECT *, uuid() AS id FROM (${EVENTS})` }],
    [
      'types that differ',
      {
        'a.parquet': `${EVENTS} WHERE shop = 'a'`,
        'b.parquet': `SELECT * REPLACE (amount::DOUBLE AS amount) FROM (${EVENTS}) WHERE shop = 'b'`,
      },
    ],
  ] as const)('Parquet with %s is converted', async ([, files]) => {
    const { rows, warnings } = await run({ ...SPEND, source: await parquetFiles(files) }, { engine: spark });
    expect(rows).toEqual(SPEND_ROWS);
    expect(warnings).toEqual([expect.stringContaining('converted copy')]);
  });

  test.for(['UTC', 'Asia/Tokyo'])('INT96 times are read in place, for a spec in %s', async (timezone) => {
    const source = path.join(folderWith(), 'old');
    await spark.query('SET spark.sql.parquet.outputTimestampType = INT96');
    await spark
      .write("SELECT 'a' AS shop, TIMESTAMP '2024-03-10 02:30:00Z' AS sold_at", source)
      .finally(() => spark.query('SET spark.sql.parquet.outputTimestampType = TIMESTAMP_MICROS'));
    const spec = { source, timezone, entity: 'shop', time: 'sold_at', features: { at: 'hour(sold_at)' } };
    expect(await expectSameResult(spec)).toEqual([]);
  });

  test('a CSV file is read as on DuckDB, and its events without a key are counted', async () => {
    const lines = [
      'Sales',
      'shop;sold_at;amount',
      '007;13.02.2024 10:00;1,5',
      '7;10.03.2024 02:30;NA',
      ';14.02.2024 08:00;3',
    ];
    const source = folderWith({ 'sales.csv': lines.join('\r\n') });
    expect(await expectSameResult({ ...SPEND, source })).toContainEqual(expect.stringMatching(/1 event/));
  });
});

describe('what only Spark reads', () => {
  test('a table and a query', async () => {
    await spark.query(
      `CREATE TABLE shop_events USING parquet LOCATION '${await parquetFiles({ 'a.parquet': EVENTS })}'`,
    );
    expect(await rowsOf({ table: 'spark_catalog.default.shop_events' })).toEqual(SPEND_ROWS);
    expect(await rowsOf({ sql: "SELECT * FROM `shop_events` WHERE shop RLIKE 'b' -- one shop" })).toEqual([
      SPEND_ROWS[1],
    ]);
  });

  test('Parquet at a URL', async () => {
    expect(await rowsOf(`file://${await parquetFiles({ 'a.parquet': EVENTS })}`)).toEqual(SPEND_ROWS);
  });

  test('CSV at a URL keeps leading zeros and wall-clock times', async () => {
    const folder = folderWith({ 'a.csv': 'shop|sold_at|amount\n007|2024-03-10 02:30:00|5\n7|2024-03-01 10:00:00|2\n' });
    expect(await rowsOf({ path: `file://${folder}/a.csv`, delimiter: '|' })).toMatchObject([
      { shop: '007', spend_7d: 5 },
      { shop: '7', spend_7d: null, spend_30d: 2 },
    ]);
  });

  test('CSV at a URL fails on a broken row', async () => {
    const folder = folderWith({ 'a.csv': 'shop,sold_at,amount\na,2024-03-10 02:30:00,5\nb,2024-03-01 10:00:00,1,5\n' });
    await expect(rowsOf(`file://${folder}/a.csv`)).rejects.toMatchObject({ code: 'unreadable_source' });
  });

  test.for([
    [{ table: 'absent' }, 'unreadable_source', 'absent'],
    ['file:///absent/events.parquet', 'file_not_found', '/absent/events.parquet'],
    [{ sql: 'SELECT absent(1)' }, 'unknown_function', 'absent'],
    [{ sql: 'SELECT FROM WHERE (' }, 'engine_failed', 'Syntax error'],
  ] as const)('%j is a clear error', async ([source, code, words]) => {
    await expect(rowsOf(source)).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
      location: { path: 'source' },
    });
  });
});
