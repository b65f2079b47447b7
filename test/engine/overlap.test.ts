import { linkSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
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
