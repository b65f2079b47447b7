import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { listFiles } from '../../src/sources/list-files.js';
import { Tables } from '../../src/sources/table-formats.js';
import { folderWith, read, refusal, session } from './reading.js';

const NAMES = ['b.csv', 'a.csv', 'sub/c.csv', '_SUCCESS', '.a.csv.crc', '_tmp/d.csv', '~$e.xlsx', 'README.txt'];

async function listed(...paths: string[]): Promise<string[]> {
  const folder = await folderWith(Object.fromEntries(NAMES.map((name) => [`in (1) [x]/${name}`, ''])));
  const base = path.join(folder, 'in (1) [x]');
  const { files } = await listFiles(
    { kind: 'files', paths: paths.map((one) => path.join(base, one)), options: {} },
    new Tables(session),
  );
  return files.map((file) => path.relative(base, file));
}

describe('listFiles', () => {
  it.each([
    [['.'], ['a.csv', 'b.csv', 'sub/c.csv']],
    [['*.csv'], ['a.csv', 'b.csv']],
    [['**/*.csv'], ['a.csv', 'b.csv', 'sub/c.csv']],
    [['s*'], ['sub/c.csv']],
    [
      ['b.csv', '?.csv'],
      ['a.csv', 'b.csv'],
    ],
    [['_tmp'], ['_tmp/d.csv']],
    [['_t*/*.csv'], ['_tmp/d.csv']],
  ])('expands %j', async (paths, files) => {
    expect(await listed(...paths)).toEqual(files);
  });

  it('says what is missing or mixed', async () => {
    expect(await refusal({}, { paths: ['e.csv'] })).toMatch(/file_not_found.*e\.csv/);
    expect(await refusal({}, { paths: ['*.csv'] })).toMatch(/file_not_found: No file matches/);
    expect(await refusal({ 'in/_SUCCESS': '' }, { paths: ['in'] })).toMatch(/file_not_found.*holds no/);
    expect(await refusal({ 'in/a.csv': '', 'in/b.json': '' }, { paths: ['in'] })).toMatch(/ambiguous_data.*`format`/);
    expect(await refusal({ 'in/a.parquet': '', 'in/_delta_log/0.json': '' }, { paths: ['in'] })).toMatch(/Delta/);
  });
});

describe('a folder', () => {
  const row = (n: number) => ({ query: `SELECT ${n} AS n` });

  it.each([
    ['Parquet', { 'a.parquet': row(1), 'b.parquet.gzip': row(2), c_000000_0: row(3) }],
    ['Parquet with no extension', { '000000_0': row(1), '000001_0': row(2), '000002_0': row(3) }],
    ['JSON', { 'e.jsonl': '{"n": 1}\n', 'e.jsonl.1': '{"n": 2}\n', 'e.jsonl.2.gz': gzipSync('{"n": 3}\n') }],
    ['CSV', { 'a.csv': 'n\n1\n', 'b.dat': 'n\r\n2\r\n', 'license-2024.csv': 'n\n3\n', 'LICENSE.txt': 'MIT\n' }],
  ])('of %s is read by its content', async (_, files) => {
    const { values, warnings } = await read(files, { paths: ['.'] });
    expect([values.n, warnings]).toEqual([['1', '2', '3'], []]);
  });

  it('names what it does not read', async () => {
    const others = { 'b.csv.bz2': 'BZh91AY', 'a.csv.bak': 'n\n1\n', '_c.csv': 'n\n3\n', 'run.log': 'done\n' };
    const silent = { _SUCCESS: '{}', 'README.md': 'Hello', '.a.csv.crc': 'x', empty: '' };
    const { values, warnings } = await read({ 'a.csv': 'n\n1\n', ...others, ...silent }, { paths: ['.'] });
    expect(values.n).toEqual(['1']);
    for (const name of Object.keys(others)) expect(warnings.join()).toContain(`/${name}`);
    for (const name of Object.keys(silent)) expect(warnings.join()).not.toContain(`/${name}`);
  });
});

describe.each([
  ['Hudi', '.hoodie/hoodie.properties'],
  ['Iceberg', 'metadata/00001-a.metadata.json'],
])('a table in the %s format', (format, log) => {
  it.each(['lake', 'lake/t', 'lake/t/data/d=1', 'lake/*/data/*/*.parquet', 'lake/t/data/d=1/a.parquet'])(
    'is refused as %s',
    async (source) => {
      const files = { [`lake/t/${log}`]: '{}', 'lake/t/data/d=1/a.parquet': { query: 'SELECT 1 AS n' } };
      expect(await refusal(files, { paths: [source] })).toContain(`lake/t is a table in the ${format} format`);
    },
  );
});
