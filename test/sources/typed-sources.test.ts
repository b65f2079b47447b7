import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { engineError } from '../../src/engines/duckdb/engine-error.js';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import { inspectSource } from '../../src/sources/inspect.js';
import type { SourceRequest } from '../../src/spec/source-request.js';
import { type Files, folderWith, read, refusal, session, ZONED } from './reading.js';

/** One row, whose `ts` is 2024-05-13 22:30:00.123456. DuckDB cannot write this type. */
const INT96_FILE =
  'UEFSMRUAFSQVJCwVAhUAFQYVBhwAAAACAAAAAgEA2pVPq0kAAByLJQAVBBksNQAYBnNjaGVtYRUCABUGJQIYAnRzABYCGRwZHCYAHBUGGSUGABkYAnRz' +
  'FQAWAhZKFkomCEkcFQAVABUCADwpBhkmAAIAAAAWShYCJggWSgAoIHBhcnF1ZXQtY3BwLWFycm93IHZlcnNpb24gMjYuMC4xGRwcAAAAfAAAAFBBUjE=';

const parts = (...selects: string[]): Files =>
  Object.fromEntries(selects.map((select, at) => [`in/${at}.parquet`, { query: `SELECT ${select}` }]));

describe('Parquet', () => {
  it('is read with a bare call', async () => {
    const { relation, files } = await read({ 'e.parquet': { query: 'SELECT 1 AS id' } });
    expect(relation).toEqual({ kind: 'from', sql: `read_parquet('${files[0]}')` });
  });

  it('names a folder by a glob, unless that would take in other files', async () => {
    const files = parts('1 AS x', '2 AS x');
    expect((await read(files, { paths: ['in'], convert: false })).relation?.sql).toMatch(
      /in\/\*\*\/\*\.parquet'\s*\)$/,
    );
    const { values } = await read(
      { ...files, 'in/_temporary/0.parquet': { query: 'SELECT 3 AS x' } },
      { paths: ['in'] },
    );
    expect(values.x).toEqual(['1', '2']);
  });

  it.each(["o'neil [2024].parquet", 'a*.parquet', 'a?.parquet', '{a,b}.parquet'])('reads only %s', async (name) => {
    const files = { [name]: { query: 'SELECT 1 AS x' }, 'ab.parquet': { query: 'SELECT 2 AS x' } };
    expect((await read(files, { paths: [name] })).values.x).toEqual(['1']);
  });

  it.each([
    ['1', '2.6::DOUBLE', 'DOUBLE', ['1.0', '2.6']],
    ['1.5::DECIMAL(38,10)', '7::DECIMAL(38,0)', 'DOUBLE', ['1.5', '7.0']],
    [
      "TIMESTAMP_NS '2024-05-01'",
      "TIMESTAMP '9999-01-01'",
      'TIMESTAMP',
      ['2024-05-01 00:00:00', '9999-01-01 00:00:00'],
    ],
    ['16777217', '0.5::FLOAT', 'DOUBLE', ['16777217.0', '0.5']],
    ['1.5::DECIMAL(3,1)', '1.25::DECIMAL(9,2)', 'DECIMAL(9,2)', ['1.50', '1.25']],
    ["DATE '2024-05-01'", "TIMESTAMP '2024-05-01 10:00'", 'TIMESTAMP', ['2024-05-01 00:00:00', '2024-05-01 10:00:00']],
    [
      "TIMESTAMP '2024-05-01 10:00'",
      "TIMESTAMPTZ '2024-05-01 10:00:00Z'",
      ZONED,
      ['2024-05-01 08:00:00', '2024-05-01 10:00:00'],
    ],
    ["TIMESTAMPTZ '2024-05-01 10:00:00Z'", "'x'", 'VARCHAR', ['2024-05-01 10:00:00Z', 'x']],
  ])('widens %s and %s', async (one, other, type, values) => {
    const result = await read(parts(`${one} AS x`, `${other} AS X, 1 AS y`), { timezone: 'Europe/Prague' });
    expect([result.types.x, result.values.x, result.values.y]).toEqual([type, values, [null, '1']]);
  });

  it('keeps a long key exact beside a file that holds keys as doubles', async () => {
    const { values } = await read(parts('9007199254740993 AS id', '7::DOUBLE AS id'));
    expect(values.id).toEqual(['9007199254740993', '7']);
  });

  it('takes INT96 times to be in UTC, as Spark writes them', async () => {
    const files = { 'e.parquet': Buffer.from(INT96_FILE, 'base64') };
    const { types, values } = await read(files, { timezone: 'Europe/Prague' });
    expect([types.ts, values.ts]).toEqual([ZONED, ['2024-05-13 22:30:00.123456']]);
    const stated = await read(files, { timezone: 'Europe/Prague', times: [{ column: 'ts', type: 'TIMESTAMP' }] });
    expect(stated.types.ts).toBe('TIMESTAMP');
  });

  it('adds partition columns, with leading zeros kept', async () => {
    const one = { query: 'SELECT 1 AS x' };
    const files = { 'in/shop=007/m=4/a.parquet': one, 'in/shop=7/m=__HIVE_DEFAULT_PARTITION__/a.parquet': one };
    const { types, values } = await read(files, { paths: ['in'] });
    expect([values.shop, values.m, types.m]).toEqual([['007', '7'], ['4', null], 'BIGINT']);
    expect((await read(files, { options: { partitions: false } })).types).toEqual({ x: 'INTEGER' });
  });

  it('reads a time column of text, and leaves other text alone', async () => {
    const { values } = await read(parts("'13.05.2024' AS ts, ' 1' AS x"));
    expect(values).toEqual({ ts: ['2024-05-13'], x: [' 1'] });
    expect(await refusal(parts("unnest(['2024-05-13', 'soon']) AS ts"))).toMatch(/invalid_data.*0\.parquet: `soon`/);
  });

  it('names a damaged file', async () => {
    expect(await refusal({ ...parts('1', '2'), 'in/z.parquet': 'PAR1' })).toMatch(/unreadable_source.*z\.parquet/);
  });
});

describe('tables and queries', () => {
  it('reads a table', async () => {
    await session.execute(`CREATE TABLE "my events" AS SELECT '2024-05-13T10:00:00+02:00' AS ts`);
    const { values } = await read({}, { source: { kind: 'table', name: ['main', 'my events'] } });
    expect(values.ts).toEqual(['2024-05-13 08:00:00']);
  });

  it.each(['SELECT 1 AS x; ', 'SELECT 1 AS x -- one'])('reads %j', async (sql) => {
    expect((await read({}, { source: { kind: 'query', sql } })).values.x).toEqual(['1']);
  });

  it('says where tables come from', async () => {
    expect(await refusal({}, { source: { kind: 'table', name: ['nowhere'] } })).toMatch(/nowhere.*--database/);
  });
});

describe('URLs', () => {
  const request = (url: string): SourceRequest => ({
    ...{ id: 'source', path: ['source'], keys: [], times: [], mentions: () => true, timezone: 'UTC' },
    source: { kind: 'files', paths: [url], options: {} },
  });

  it('go to DuckDB untouched', async () => {
    const mock = { ...session, describe: () => Promise.resolve([{ name: 'x', type: 'INTEGER' }]) };
    const { relation } = await inspectSource(mock, request('s3://bucket/[a]*.parquet'), { convert: true });
    expect(relation?.sql).toBe("read_parquet('s3://bucket/[a]*.parquet', union_by_name = true)");
  });

  it('name the extension that they lack', async () => {
    const cause = new Error("Extension Autoloading Error: could not install the required extension 'httpfs'");
    const mock = { ...session, describe: () => Promise.reject(engineError(cause)) };
    await expect(inspectSource(mock, request('s3://bucket/e.csv'), { convert: true })).rejects.toThrow(
      /INSTALL httpfs/,
    );
  });
});

it('says that a database file is too new, and what to do', async () => {
  const database = path.join(await folderWith({}), 'new.duckdb');
  await session.execute(`ATTACH '${database}' AS new; DETACH new`);
  // The header starts with its checksum, then has the magic bytes and the storage version in one word of eight bytes.
  const bytes = readFileSync(database);
  const hashOfWord = () => BigInt.asUintN(64, bytes.readBigUInt64LE(8) * 0xbf58476d1ce4e5b9n);
  const rest = bytes.readBigUInt64LE(0) ^ hashOfWord();
  bytes.writeUInt32LE(200, 12);
  bytes.writeBigUInt64LE(rest ^ hashOfWord(), 0);
  writeFileSync(database, bytes);
  await expect(openSession({ database })).rejects.toThrow(/too new for the one in Windrow \(v\d[^]*COPY/);
});
