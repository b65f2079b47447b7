import { execFile, execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from 'apache-arrow';
import { strToU8, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { writeOutput } from '../../src/output/output-file.js';
import { folderWith, read, refusal, session, ZONED } from './reading.js';

const exported = (name: string): Buffer => readFileSync(path.join(import.meta.dirname, 'exports', name));
const CSV = 'id;ts;x\na;13.05.2024;1,5\nb;14.05.2024;2\n';
const VALUES = { id: ['a', 'b'], ts: ['2024-05-13', '2024-05-14'], x: ['1.5', '2.0'] };

function zip(entries: Record<string, string | Buffer>): Buffer {
  const files = Object.entries(entries).map(([name, one]) => [name, typeof one === 'string' ? strToU8(one) : one]);
  return Buffer.from(zipSync(Object.fromEntries(files), { level: 0 }));
}

async function copied(query: string, options: string): Promise<Buffer> {
  const file = path.join(await folderWith({}), 'copy');
  await session.execute(`COPY (${query}) TO '${file}' (${options})`);
  return readFileSync(file);
}

describe('Arrow', () => {
  const ARROW_VALUES = {
    id: ['a', null, 'more than twelve bytes: é'],
    category: ['x', 'y', null],
    small: ['1', null, '-3'],
    huge: ['18446744073709551615', '0', null],
    real: ['1.5', 'nan', null],
    flag: ['true', null, 'false'],
    day: ['2024-05-13', null, '1960-01-01'],
    ts: ['2024-05-13 09:30:00.123456789', null, '1969-12-31 23:59:59.999999999'],
    zoned: ['2024-05-13 09:30:00', null, '1970-01-01 00:00:00'],
    price: ['1.25', '-3.50', null],
    wait: ['00:00:01.5', '-00:00:00.000001', null],
    clock: ['09:30:00', null, '00:00:01'],
    bytes: ['a\\x00', null, ''],
    items: ['[1, NULL]', null, '[]'],
    user: ["{'age': 1, 'tags': [p]}", null, "{'age': NULL, 'tags': NULL}"],
    pair: ['[1, 2]', '[3, 4]', null],
  };

  it.each(['pyarrow-lz4.feather', 'polars-zstd.arrows'])('keeps every type of %s', async (name) => {
    const { values, types, warnings } = await read({ unnamed: exported(name) });
    expect(values).toEqual(ARROW_VALUES);
    expect(types).toMatchObject({ zoned: ZONED, ts: 'TIMESTAMP_NS', price: 'DECIMAL(10,2)', wait: 'INTERVAL' });
    expect(warnings).toEqual([]);
  });

  it('reads streams that follow one another, if their columns agree', async () => {
    const stream = exported('polars-zstd.arrows');
    const { values } = await read({ 'e.arrows': Buffer.concat([stream, stream]) });
    expect(values.id).toEqual([...ARROW_VALUES.id, ...ARROW_VALUES.id]);
    const other = tableToIPC(tableFromArrays({ id: [1] }));
    expect(await refusal({ 'e.arrows': Buffer.concat([stream, other]) })).toContain('whose columns differ');
  });

  it.each(['pyarrow-lz4.feather', 'polars-zstd.arrows'])('refuses %s when it is cut short', async (name) => {
    const whole = exported(name);
    expect(await refusal({ [name]: whole.subarray(0, whole.length - 200) })).toMatch(`unreadable_source: Cannot read`);
  });

  it.each([
    ['arrow', 70_001],
    ['arrows', 3],
    ['arrow', 0],
  ] as const)('is written as .%s with %i rows, and read back', async (format, count) => {
    const query = `
      SELECT CASE WHEN n % 7 > 0 THEN n END AS id, nullif(repeat('é', n % 40) || n, 'é1') AS text, CASE WHEN n % 3 > 0 THEN n % 2 = 0 END AS flag,
        CAST(-n / 4 AS DECIMAL(30, 2)) AS price, DATE '2024-01-01' + CAST(n AS INTEGER) AS day, to_timestamp(n) AS ts,
        make_timestamp_ns(n) AS exact, CASE WHEN n % 99 = 1 THEN [{'a': n}, NULL] END AS items,
        CASE WHEN n % 99 < 2 THEN MAP {'k': n} END AS counts
      FROM range(${count}) AS numbers(n)`;
    const file = path.join(await folderWith({}), `out.${format}`);
    expect((await writeOutput(session, query, { path: file, format })).rowCount).toBe(count);
    const { columns, relation } = await read({ back: readFileSync(file) });
    expect(columns).toEqual(await session.describe(query));
    const digest = (from: string) => session.query(`SELECT md5(string_agg(t::VARCHAR)) AS digest FROM ${from} AS t`);
    expect(await digest(relation?.sql ?? '')).toEqual(await digest(`(${query})`));
  });
});

describe('Zstandard', () => {
  const rows = "FROM (VALUES ('a', '2024-05-13', 1.5), ('b', '2024-05-14', 2)) AS t(id, ts, x)";

  it.each([
    ['e.csv.zst', 'csv', false],
    ['e.csv', 'csv', false],
    ['e.jsonl.zst', 'json', false],
    ['e.jsonl', 'json', true],
  ])('is read as %s', async (name, format, converted) => {
    const { values, needsConversion } = await read({
      [name]: await copied(rows, `FORMAT ${format}, COMPRESSION zstd`),
    });
    expect([values, needsConversion]).toEqual([VALUES, converted]);
  });

  it('is refused when it is cut short', async () => {
    const whole = await copied('SELECT hash(n) % 10 AS id FROM range(1000000) AS t(n)', 'FORMAT csv, COMPRESSION zstd');
    expect(await refusal({ 'e.csv.zst': whole.subarray(0, whole.length - 5000) })).toMatch(
      /unreadable_source.*e\.csv\.zst/,
    );
  });
});

describe('a ZIP archive', () => {
  it('is read as its one data file', async () => {
    const archive = zip({ 'in/e.csv': CSV, '__MACOSX/in/._e.csv': 'x', 'README.txt': 'Hello' });
    expect((await read({ 'e.zip': archive })).values).toEqual(VALUES);
    const parquet = await copied('SELECT 1 AS id', 'FORMAT parquet');
    expect((await read({ 'e.zip': zip({ 'e.parquet': parquet }) })).values).toEqual({ id: ['1'] });
    expect((await read({ 'e.parquet.gz': gzipSync(parquet) })).values).toEqual({ id: ['1'] });
  });

  it('is not counted beside its unpacked copy', async () => {
    const files = {
      'a.csv': 'x\n1\n',
      'a.csv.zip': zip({ 'a.csv': 'x\n1\n' }),
      'b.csv.zip': zip({ 'b.csv': 'x\n2\n' }),
    };
    const { values, warnings } = await read(files, { paths: ['.'] });
    expect(values.x).toEqual(['1', '2']);
    expect(warnings.join()).toContain('a.csv.zip');
  });

  it('is named in errors', async () => {
    expect(await refusal({ 'e.zip': zip({ 'a.csv': CSV, 'b.csv': CSV }) })).toMatch(/e\.zip holds 2 files.*a\.csv/);
    expect(await refusal({ 'e.zip': zip({}) })).toMatch(/e\.zip holds no data file/);
    expect(await refusal({ 'e.zip': zip({ 'a.csv': 'x\n1.5\nmuch\n' }) })).toMatch(/e\.zip, line 3: `much`/);
    const damaged = Buffer.from(zip({ 'a.csv': CSV }).toString('latin1').replace('1,5', '1,6'), 'latin1');
    expect(await refusal({ 'e.zip': damaged })).toMatch(/e\.zip is damaged/);
  });
});

describe("pandas' JSON by columns", () => {
  const json = String.raw`{"id":{"4":"a\/\u00e9","2":"b"},"ts":{"4":1715592600000,"2":null},
    "x":{"4":9007199254740993,"2":2},"tags":{"4":[{"k":true}],"2":[]}}`;

  it('is read row by row, with every digit', async () => {
    expect((await read({ 'e.json': json }, { mentions: () => false })).values).toEqual({
      id: ['a/é', 'b'],
      ts: ['2024-05-13 09:30:00', null],
      x: ['9007199254740993', '2'],
      tags: ["[{'k': true}]", '[]'],
    });
    expect((await read({ 'e.json': json })).values.index).toEqual(['4', '2']);
  });

  it('may hold NaN across many chunks', async () => {
    const values = Array.from({ length: 20_000 }, (_, at) => ['NaN', '-Infinity', '1.5e-7'][at % 3]);
    const column = (cells: unknown[]) => `{${cells.map((cell, at) => `"${at}":${String(cell)}`).join()}}`;
    const content = `{"id":${column(values.map(() => '"# \\"NaN"'))},"x":${column(values)}}`;
    const { id, x } = (await read({ 'e.json': content })).values;
    expect(new Set(id)).toEqual(new Set(['# "NaN']));
    expect(x).toEqual(values.map((_, at) => ['nan', '-inf', '1.5e-07'][at % 3]));
  });

  it('may stand in a code fence, below a comment', async () => {
    expect((await read({ 'e.json': '```json\n// May\n{"id":{"0":1,"1":2}}\n```' })).values.id).toEqual(['1', '2']);
  });

  it('is told from an object of rows', async () => {
    expect(await refusal({ 'e.json': '{"0":{"id":1},"1":{"id":2}}' })).toContain("orient='records'");
  });

  it('is refused where the columns have different rows', async () => {
    expect(await refusal({ 'e.json': '{"id":{"0":1,"1":2},"x":{"1":1,"0":2}}' })).toMatch(/`x` has other rows/);
  });

  it('is told from one record that starts with an object', async () => {
    expect((await read({ 'e.json': '{"user":{"n":1},"id":7}' })).values).toEqual({ user: ["{'n': 1}"], id: ['7'] });
  });
});

describe.skipIf(process.platform === 'win32')('a pipe', () => {
  const spec = { entity: 'id', time: 'ts', as_of: '2024-06-01', features: { s: 'sum(x)' } };
  const rows = [
    { id: 'a', s: 1.5 },
    { id: 'b', s: 2 },
  ];

  it('is read by its name', async () => {
    const folder = await folderWith({ 'e.csv': CSV });
    execFileSync('mkfifo', ['pipe'], { cwd: folder });
    execFile('sh', ['-c', 'cat e.csv > pipe'], { cwd: folder });
    expect((await run({ ...spec, source: path.join(folder, 'pipe') })).rows).toMatchObject(rows);
  });

  it('is read as `--source -`', async () => {
    const folder = await folderWith({ 'spec.json': JSON.stringify({ ...spec, source: 'e.csv' }) });
    const args = ['bin/windrow.js', 'run', path.join(folder, 'spec.json'), '--source', '-', '--format', 'json', '-q'];
    expect(JSON.parse(String(execFileSync(process.execPath, args, { input: gzipSync(CSV) })))).toMatchObject(rows);
  });

  it('is not both the spec and the source', () => {
    const args = ['bin/windrow.js', 'run', '-', '--source', '-'];
    expect(() => execFileSync(process.execPath, args, { input: '{}', stdio: 'pipe' })).toThrow('both the spec and');
  });
});
