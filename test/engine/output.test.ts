import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { gunzipSync } from 'node:zlib';
import { afterAll, describe, expect, test } from 'vitest';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import { parquetQuery } from '../../src/output/copy.js';
import { outputFile, type OutputOptions, writeOutput } from '../../src/output/output-file.js';
import { readRows } from '../../src/output/rows.js';
import { folderWith } from './folders.js';
import { VALUES } from './values.js';

const FAILS_MIDWAY = "SELECT CAST(CASE WHEN i = 900000 THEN 'oops' ELSE '1' END AS INT) AS n FROM range(1000000) t(i)";

const session = await openSession();
afterAll(() => session.close());

async function write(sql: string, name: string, options?: OutputOptions): Promise<string> {
  const file = path.join(folderWith(), name);
  await writeOutput(session, sql, outputFile(file, options));
  return file;
}

const textOf = async (...args: Parameters<typeof write>): Promise<string> => readFileSync(await write(...args), 'utf8');

describe.each(VALUES)('%s', (expression, json, value) => {
  const sql = `SELECT ${expression} AS item`;

  test('keeps its value in rows, JSON and Parquet', async () => {
    expect((await readRows(session, sql)).rows).toEqual([{ item: value }]);
    expect(await textOf(sql, 'out.jsonl')).toBe(`{"item":${json}}\n`);
    expect(await textOf(parquetQuery(await write(sql, 'a[1]*.parquet')), 'out.jsonl')).toBe(`{"item":${json}}\n`);
  });
});

describe('text formats', () => {
  test('CSV keeps every digit, tells NULL from empty text and writes nested values as JSON', async () => {
    const sql = `SELECT 9007199254740993 AS a, 1234567890123456.789 AS b, TIMESTAMP '2024-01-02 03:04:05.000006' AS c,
      NULL AS d, '' AS e, ['x,y'] AS f, -1.5 AS g`;
    expect(await textOf(sql, 'out.csv')).toBe(
      'a,b,c,d,e,f,g\n9007199254740993,1234567890123456.789,2024-01-02 03:04:05.000006,,"","[""x,y""]",-1.5\n',
    );
  });

  test('a NaN has no sign', async () => {
    const sql = "SELECT x, CAST(x AS FLOAT) AS y, map([x], [1]) AS m FROM (SELECT unnest([-'nan'::DOUBLE, -1.5]) AS x)";
    expect(await textOf(sql, 'out.csv')).toMatch(/^x,y,m\nnan,nan,[^-]+\n-1.5,-1.5,/);
  });

  test('text that a spreadsheet would run stays text, unless the guard is off', async () => {
    const sql = `SELECT unnest(['=1+1', '+A1', '-2+3', '@SUM(A1)', ' =1', '-5', '+1.5e3', '-', 'a=b']) AS "=name"`;
    const guarded = ["'=name", "'=1+1", "'+A1", "'-2+3", "'@SUM(A1)", "' =1", '-5', '+1.5e3', '-', 'a=b', ''];
    expect(await textOf(sql, 'out.csv')).toBe(guarded.join('\n'));
    expect(await textOf(sql, 'out.tsv')).toBe(guarded.join('\n'));
    expect(await textOf(sql, 'out.csv', { formulaGuard: false })).toBe(guarded.join('\n').replaceAll("'", ''));
  });

  test('the extension picks the format', async () => {
    const sql = 'SELECT 1 AS a, 2 AS b';
    expect(await textOf(sql, 'OUT.TSV')).toBe('a\tb\n1\t2\n');
    expect(await textOf(sql, 'out.ndjson')).toBe('{"a":1,"b":2}\n');
    expect(await textOf(sql, 'out.txt', { format: 'csv' })).toBe('a,b\n1,2\n');
    expect(gunzipSync(readFileSync(await write(sql, 'out.csv.gz'))).toString()).toBe('a,b\n1,2\n');
    expect(JSON.parse(await textOf(sql, 'out.json'))).toEqual([{ a: 1, b: 2 }]);
  });

  test('an empty result is a valid file', async () => {
    expect(JSON.parse(await textOf('SELECT 1 AS a LIMIT 0', 'out.json'))).toEqual([]);
    expect(await textOf('SELECT 1 AS a LIMIT 0', 'out.csv')).toBe('a\n');
  });

  test('rows keep their order over many chunks', async () => {
    const lines = (await textOf('SELECT i FROM range(300000) t(i) ORDER BY -i', 'out.csv')).trim().split('\n');
    expect(lines.slice(1).every((line, index) => Number(line) === 299999 - index)).toBe(true);
    expect(lines).toHaveLength(300001);
  });

  test.each<[string, OutputOptions]>([
    ['out.xlsx', {}],
    ['out', {}],
    ['out.parquet.gz', {}],
    ['out.parquet', { format: 'csv' }],
    ['s3://bucket/out.csv', {}],
  ])('%s with %o is refused', (name, options) => {
    expect(() => outputFile(name, options)).toThrow(expect.objectContaining({ code: 'invalid_argument' }));
  });
});

describe('replacing a file', () => {
  test.each(['out.parquet', 'out.csv', 'out.json'])('a failure midway leaves %s as it was', async (name) => {
    const folder = folderWith({ [name]: 'earlier' });
    await expect(writeOutput(session, FAILS_MIDWAY, outputFile(path.join(folder, name)))).rejects.toThrow('oops');
    expect(readdirSync(folder)).toEqual([name]);
    expect(readFileSync(path.join(folder, name), 'utf8')).toBe('earlier');
  });

  test('a link is written through, and permissions stay', async () => {
    const folder = folderWith({ 'real/out.csv': 'earlier' });
    const [real, link] = [path.join(folder, 'real/out.csv'), path.join(folder, 'link.csv')];
    chmodSync(real, 0o640);
    symlinkSync(real, link);
    expect(await writeOutput(session, 'SELECT 1 AS a', outputFile(link))).toEqual({ columns: ['a'], rowCount: 1 });
    expect(lstatSync(link).isSymbolicLink()).toBe(true);
    expect([readFileSync(real, 'utf8'), statSync(real).mode & 0o777]).toEqual(['a\n1\n', 0o640]);
  });

  test.each([
    ['missing/out.csv', 'its folder does not exist'],
    ['folder.csv', 'is a folder'],
  ])('%s cannot be written', async (name, reason) => {
    const file = outputFile(path.join(folderWith({ 'folder.csv/kept': '' }), name));
    await expect(writeOutput(session, 'SELECT 1', file)).rejects.toThrow(reason);
  });

  test('an integer too wide for Parquet is an error, and is not rounded', async () => {
    const sql = 'SELECT 170141183460469231731687303715884105727::HUGEINT AS h';
    await expect(write(sql, 'out.parquet')).rejects.toThrow('170141183460469231731687303715884105727');
  });
});

test('a query that fails midway gives no rows', async () => {
  await expect(readRows(session, FAILS_MIDWAY)).rejects.toMatchObject({ code: 'invalid_data' });
});
