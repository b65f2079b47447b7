import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, onTestFinished, test } from 'vitest';
import { loadSpec, run, toSql } from '../../src/index.js';
import { describeEngine } from './any-engine.js';
import { folderWith } from './folders.js';
import { ORDERS, ORDERS_ROWS, ORDERS_SPEC } from './orders.js';

const spec = { ...ORDERS_SPEC, source: { sql: ORDERS } };
const columns = Object.keys(ORDERS_ROWS[0] ?? {});
const warnings = [expect.stringMatching(/\b1\b.*NULL/)];

describeEngine('DuckDB', {});

test('returns columns, exact rows and warnings', async () => {
  expect(await run(spec)).toEqual({ columns, rows: ORDERS_ROWS, rowCount: 2, warnings });
});

test('writes a file and returns no rows', async () => {
  const output = path.join(folderWith(), 'out.parquet');
  const progress: number[] = [];
  expect(await run(spec, { output, onProgress: (done) => progress.push(done) })).toEqual({
    columns,
    rowCount: 2,
    warnings,
  });
  expect((await run({ source: output, features: { one: 1 } })).rows).toMatchObject(ORDERS_ROWS);
  expect(progress.at(-1)).toBe(1);
});

test("sees the temporary tables of the caller's connection, whatever its zone", async () => {
  const instance = await DuckDBInstance.create();
  onTestFinished(() => instance.closeSync());
  const connection = await instance.connect();
  await connection.run(`SET TimeZone = 'Pacific/Chatham'; CREATE TEMP TABLE orders AS ${ORDERS}`);
  expect((await run(ORDERS_SPEC, { connection })).rows).toEqual(ORDERS_ROWS);
});

test('stops on an abort, and leaves no file', async () => {
  const folder = folderWith();
  const controller = new AbortController();
  const endless = { source: { sql: 'SELECT i FROM range(1000000000000000) t(i)' }, features: { h: 'hash(i)' } };
  const options = { signal: controller.signal, onProgress: () => controller.abort(), tempDir: folder };
  await expect(run(endless, { ...options, output: `${folder}/out.csv` })).rejects.toMatchObject({ code: 'cancelled' });
  expect(readdirSync(folder)).toEqual([]);
});

test('does not write over the file that the spec came from', async () => {
  const output = path.join(folderWith({ 'spec.json': JSON.stringify(spec) }), 'spec.json');
  await expect(run(loadSpec(output), { output })).rejects.toMatchObject({ code: 'invalid_argument' });
  expect(JSON.parse(readFileSync(output, 'utf8'))).toEqual(spec);
});

test('takes no other dialect', async () => {
  await expect(run(spec, { dialect: 'spark' })).rejects.toMatchObject({ code: 'invalid_argument' });
});

test('feature sets may state all of the sources, keys and times', async () => {
  const events = (name: string, keys: string): object => ({
    source: { sql: `SELECT unnest(${keys}) AS ${name}_key, DATE '2024-01-01' AS ${name}_day` },
    entity: `${name}_key`,
    time: `${name}_day`,
    features: { [name]: 'count(*)' },
  });
  const { rows } = await run({
    as_of: '2024-02-01',
    feature_sets: [events('a', '[1, 1]'), events('b', '[1, 2]')] as never,
  });
  expect(rows).toEqual([
    { a_key: 1, as_of: '2024-02-01', a: 2, b: 1 },
    { a_key: 2, as_of: '2024-02-01', a: 0, b: 1 },
  ]);
});

test('SQL that was made without the file keeps its stated reader options', async () => {
  const file = path.join(folderWith({ 'e.csv': 'x~y\nk~x\na~1,5\na~2,25\n' }), 'e.csv');
  const source = { path: file, delimiter: '~', skip: 1, decimal: ',' } as const;
  const sql = toSql({ source, regroup: 'k', features: { total: 'sum(x)' } });
  expect((await run({ source: { sql } })).rows).toEqual([{ k: 'a', total: 3.75 }]);
});
