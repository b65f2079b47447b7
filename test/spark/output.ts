import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { EVENTS, parquetFiles, SPEND, SPEND_ROWS } from './files.js';
import { spark } from './spark.js';

const readBack = async (source: string): Promise<unknown> =>
  (await run({ source, regroup: Object.keys(SPEND_ROWS[0] ?? {}), features: { n: 'count(*)' }, drop: 'n' })).rows;

describe('output', () => {
  test.for(['csv', 'json'])('a %s file is the same as from DuckDB', async (extension) => {
    const features = {
      spend: 'sum(amount * 0.10)',
      amounts: 'collect_list(amount)',
      counts: 'histogram(shop)',
      latest: "struct(max(sold_at) AS at, '=1' AS formula)",
      span: 'max(sold_at) - min(sold_at)',
      nothing: 'NULL',
    };
    const spec = { ...SPEND, source: await parquetFiles({ 'a.parquet': EVENTS }), windows: '30d', features };
    const folder = folderWith();
    const written = async (name: string, engine: 'duckdb' | typeof spark): Promise<string> => {
      const output = path.join(folder, `${name}.${extension}`);
      expect(await run(spec, { engine, output })).toMatchObject({ rowCount: 2 });
      return readFileSync(output, 'utf8');
    };
    expect(await written('spark', spark)).toBe(await written('duckdb', 'duckdb'));
  });

  test('rows stay sorted across the files of several tasks', async () => {
    await spark.query('SET spark.sql.adaptive.coalescePartitions.enabled = false');
    const spec = {
      source: { sql: 'SELECT id * 7 % 1000 AS k FROM range(1000)' },
      regroup: 'k',
      features: { n: 'count(*)' },
    };
    const { rows } = await run(spec, { engine: spark });
    await spark.query('RESET spark.sql.adaptive.coalescePartitions.enabled');
    expect(rows).toEqual(Array.from({ length: 1000 }, (_, k) => ({ k, n: 1 })));
  });

  test('an empty result keeps its columns', async () => {
    const spec = { ...SPEND, source: await parquetFiles({ 'a.parquet': EVENTS }), where: 'amount < 0' };
    const columns = ['shop', 'as_of', 'spend_7d', 'spend_30d'];
    expect(await run(spec, { engine: spark })).toMatchObject({ columns, rows: [] });
  });

  test.for(['', 'file://'])('the executors write a folder at %j, and replace none', async (scheme) => {
    const spec = { ...SPEND, source: await parquetFiles({ 'a.parquet': EVENTS }) };
    const folder = path.join(folderWith(), 'features/');
    const options = { engine: spark, output: scheme + folder };
    expect(await run(spec, options)).toMatchObject({ rowCount: 2 });
    await expect(run({ ...spec, where: 'amount < 0' }, options)).rejects.toMatchObject({ code: 'output_failed' });
    expect(readdirSync(folder)).toContain('_SUCCESS');
    expect(await readBack(folder)).toEqual(SPEND_ROWS);
  });

  test('a failure leaves no folder', async () => {
    const source = await parquetFiles({ 'a.parquet': EVENTS });
    const parent = folderWith();
    const failing = run(
      { source, features: { n: 'CAST(shop AS INTEGER)' } },
      { engine: spark, output: `${parent}/out/` },
    );
    await expect(failing).rejects.toMatchObject({ code: 'invalid_data' });
    expect(readdirSync(parent)).toEqual([]);
  });

  test('a folder inside the source is refused', async () => {
    const source = await parquetFiles({ 'a.parquet': EVENTS });
    const refused = run({ ...SPEND, source }, { engine: spark, output: `${source}/out/` });
    await expect(refused).rejects.toMatchObject({ code: 'invalid_argument' });
  });

  test('rows that an executor wrote to a disk of its own are missed', async () => {
    const spec = { ...SPEND, source: await parquetFiles({ 'a.parquet': EVENTS }) };
    const write: typeof spark.write = async (sql, folder) => ({ ...(await spark.write(sql, folder)), rowCount: 3 });
    await expect(run(spec, { engine: { ...spark, write } })).rejects.toThrow('wrote 3 rows, but 2 reached');
  });
});
