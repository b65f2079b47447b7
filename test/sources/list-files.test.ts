import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { listFiles } from '../../src/sources/list-files.js';
import { folderWith, refusal } from './reading.js';

const NAMES = ['b.csv', 'a.csv', 'sub/c.csv', '_SUCCESS', '.a.csv.crc', '_tmp/d.csv', '~$e.xlsx', 'README.txt'];

async function listed(...paths: string[]): Promise<string[]> {
  const folder = await folderWith(Object.fromEntries(NAMES.map((name) => [`in (1) [x]/${name}`, ''])));
  const base = path.join(folder, 'in (1) [x]');
  const files = listFiles({ kind: 'files', paths: paths.map((one) => path.join(base, one)), options: {} });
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
