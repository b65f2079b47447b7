import { linkSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { refuseOverlap } from '../../src/output/overlap.js';
import { folderWith } from './folders.js';

function check(output: string, pattern: string): Promise<void> {
  const folder = folderWith({ 'data/a.parquet': '', 'data2/b.parquet': '', 'old [1]/a (1).csv': '' });
  const at = (name: string): string => `${folder}${path.sep}${name}`;
  symlinkSync(at('data'), at('linked'));
  symlinkSync(at('data/a.parquet'), at('soft.parquet'));
  symlinkSync(at('data/new.parquet'), at('dangling.parquet'));
  linkSync(at('data/a.parquet'), at('hard.parquet'));
  return refuseOverlap(at(output), { files: [at('data/a.parquet')], patterns: [at(pattern)] });
}

test.each([
  ['data/a.parquet', 'data/a.parquet'],
  ['data2/../data/a.parquet', 'data/a.parquet'],
  ['soft.parquet', 'data/a.parquet'],
  ['hard.parquet', 'data/a.parquet'],
  ['data/new.parquet', 'data'],
  ['data/deep/new.parquet', 'data/'],
  ['linked/new.parquet', 'data'],
  ['data/new.parquet', 'linked/*.parquet'],
  ['dangling.parquet', 'data/*.parquet'],
  ['data/x/y/new.parquet', 'data/**/*.parquet'],
  ['data/new.parquet', 'da*'],
  ['old [1]/b (1).csv', 'old [1]/* (1).csv'],
])('the output %s is refused beside the source %s', async (output, pattern) => {
  await expect(check(output, pattern)).rejects.toMatchObject({ code: 'invalid_argument', exitCode: 2 });
});

test.each([
  ['data/new.parquet', 'data/a.parquet'],
  ['data2/b.parquet', 'data'],
  ['data/new.csv', 'data/*.parquet'],
  ['data/new.parquet', 'data/a*.parquet'],
  ['data/deep/new.parquet', 'data/*.parquet'],
  ['new.parquet', 'data/**/*.parquet'],
])('the output %s is allowed beside the source %s', async (output, pattern) => {
  await expect(check(output, pattern)).resolves.toBeUndefined();
});

test.each([
  "FROM '#/e.csv'",
  'FROM "#/e.csv"',
  "FROM read_csv(['#/f.csv', '#/e*'])",
  "FROM read_csv('#/' || 'e.csv')",
  'FROM outer_view',
  'FROM events()',
])('the file that `%s` reads is not replaced', async (query) => {
  const content = 'k,t\n1,2024-01-01\n';
  const folder = folderWith({ 'e.csv': content, 'f.csv': content });
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run(`
    CREATE VIEW inner_view AS FROM '${folder}/e.csv';
    CREATE VIEW outer_view AS FROM inner_view;
    CREATE MACRO events() AS TABLE FROM inner_view`);
  const spec = { source: { sql: query.replaceAll('#', folder) }, features: { n: 'k + 1' } };
  await expect(run(spec, { connection, output: `${folder}/e.csv` })).rejects.toMatchObject({
    code: 'invalid_argument',
  });
  expect(readFileSync(`${folder}/e.csv`, 'utf8')).toBe(content);
  expect((await run(spec, { connection, output: `${folder}/out.csv` })).rowCount).toBeGreaterThan(0);
  connection.closeSync();
});
