import { chmodSync } from 'node:fs';
import path from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { prepare } from '../../src/run/prepare.js';
import { run, type RunOptions, toSql } from '../../src/index.js';
import { folderWith } from './folders.js';

// The tests that need a real Spark are in test/spark.

const SPEC = { source: { table: 'events' }, features: { one: '1' } };

afterEach(() => void vi.unstubAllEnvs());

describe('a Spark that cannot start', () => {
  test('is not installed', async () => {
    vi.stubEnv('SPARK_HOME', '').stubEnv('PATH', folderWith());
    const message = expect.stringMatching(/no spark-submit on PATH[^]*pip install/);
    await expect(run(SPEC, { engine: 'spark' })).rejects.toMatchObject({ code: 'engine_missing', message });
  });

  test('is not where SPARK_HOME says', async () => {
    vi.stubEnv('SPARK_HOME', folderWith());
    await expect(run(SPEC, { engine: 'spark' })).rejects.toThrow('holds no bin/spark-submit');
  });

  test.for([
    ['JAVA_HOME is not set', 'engine_missing', 'Java 17'],
    ['Error: Invalid argument to --conf', 'engine_failed', 'Invalid argument to --conf'],
  ])('ends with %j', async ([log, code, words = '']) => {
    const home = folderWith({ 'bin/spark-submit': `#!/bin/sh\necho '${log}' >&2\nexit 1\n` });
    chmodSync(path.join(home, 'bin/spark-submit'), 0o755);
    vi.stubEnv('SPARK_HOME', home);
    await expect(run(SPEC, { engine: 'spark' })).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
  });
});

test.for([
  [{ engine: 'sparc' }, 'Did you mean `spark`'],
  [{ master: 'local' }, '--engine spark'],
  [{ engine: 'spark', database: 'a.duckdb' }, '`database` is for DuckDB'],
  [{ engine: 'spark', dialect: 'duckdb' }, 'dialect'],
  [{ engine: 'spark', output: 'out/', format: 'csv' }, 'only as Parquet'],
  [{ engine: 'spark', output: 'out', incremental: true }, 'DuckDB alone'],
  [{ engine: 'spark', output: 'fixtures/' }, 'exists already'],
] as const)('%j is refused before Spark starts', ([options, words]) =>
  expect(run(SPEC, options as RunOptions)).rejects.toThrow(words),
);

describe('the Spark dialect refuses by name', () => {
  test.for([
    ["strftime(t, '%U')", '`%U` in `strftime`'],
    ["strptime(s, '%A')", '`%A` in `strptime`'],
    ['strftime(t, s)', '`strftime` with a format from a column'],
    ["date_trunc('century', t)", "`date_trunc` with the unit 'century'"],
    ['date_diff(s, t, t)', '`date_diff` with a unit that comes from a column'],
    ["regexp_matches(s, 'a', 'l')", 'options of `regexp_matches`'],
    ['CAST(t AS TIME)', 'cast to TIME'],
  ])('%s', ([value = '', words = '']) => {
    const compiling = (): string => toSql({ ...SPEC, features: { value } }, { dialect: 'spark' });
    const refusal = { code: 'unsupported', message: expect.stringContaining(words) };
    expect(compiling).toThrow(expect.objectContaining(refusal));
  });

  test('and says where', () => {
    const compiling = (): string => toSql({ ...SPEC, features: { week: "strftime(t, '%U')" } }, { dialect: 'spark' });
    expect(compiling).toThrow(expect.objectContaining({ location: { path: 'features.week' } }));
  });

  test('a frame that mixes months and days', () => {
    const frame = { order_by: 't', type: 'range', start: '-1mo', end: '-1d' } as const;
    expect(() => toSql({ ...SPEC, frame, features: { n: 'count(*)' } }, { dialect: 'spark' })).toThrow('mix months');
  });

  test.for([
    ['a.json', 'JSON'],
    ['a.xlsx', 'a workbook'],
    [{ path: 'a.csv', decimal: ',' }, '`decimal`'],
  ] as const)('the source %j', ([source, words]) => {
    expect(() => toSql({ ...SPEC, source }, { dialect: 'spark' })).toThrow(words);
  });

  test('a CSV file that needs what only a look at it tells', async () => {
    const source = folderWith({ 'a.csv': 'shop;amount\na;1,5\n' });
    const printing = withSession({}, (session) => prepare(session, { ...SPEC, source }, { dialect: 'spark' }, 'print'));
    await expect(printing).rejects.toThrow(/does not detect.*delimiter/);
  });
});
