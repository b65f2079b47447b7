import { cpSync, readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { type Files, folderWith, read, refusal, session, ZONED } from './reading.js';

const WRITTEN = path.join(import.meta.dirname, 'exports/delta');
const logFile = (version: number, ending = 'json'): string =>
  `_delta_log/${String(version).padStart(20, '0')}.${ending}`;

async function copyOfTable(): Promise<string> {
  const root = path.join(await folderWith({}), 'lake/sales');
  cpSync(WRITTEN, root, { recursive: true });
  return root;
}

async function rowsOf(source: string | object): Promise<string[]> {
  const { rows } = await run({ source, features: { row: "concat_ws(' ', amount, city)" } } as never);
  return rows.map(({ row }) => String(row)).sort();
}

describe('a table that the deltalake package wrote', () => {
  const CURRENT = ['2.0 007', '2.5 a b/c%', '3.5 007', '4.0 Brno'];

  it('is read at each version', async () => {
    expect(await rowsOf(WRITTEN)).toEqual(CURRENT);
    expect(await rowsOf({ path: WRITTEN, version: 0 })).toEqual(['1.0 007']);
    expect(await rowsOf({ path: WRITTEN, version: 2 })).toEqual(['2.0 007', '2.5 a b/c%', '3.0', '3.0 007', '3.5 007']);
    await expect(rowsOf({ path: WRITTEN, version: 9 })).rejects.toThrow('Its newest is 4');
  });

  it('shows only live files from above and from inside', async () => {
    const root = await copyOfTable();
    for (const source of ['..', '../*', '*', '**/*.parquet'])
      expect(await rowsOf(path.join(root, source))).toEqual(CURRENT);
    expect(await rowsOf(path.join(root, 'city=007'))).toEqual(['2.0 007', '3.5 007']);
  });

  it('has no rows in a partition whose files were all removed', async () => {
    const gone = path.join(await copyOfTable(), 'city=__HIVE_DEFAULT_PARTITION__');
    expect(readdirSync(gone)).not.toEqual([]);
    expect(await rowsOf(gone)).toEqual([]);
  });

  it('says that its partition columns cannot be turned off', async () => {
    const { warnings } = await run({ source: { path: WRITTEN, partitions: false } });
    expect(warnings).toEqual([expect.stringContaining('`partitions: false` does nothing to a Delta table')]);
  });

  it('starts from its checkpoint once old commits are gone', async () => {
    const root = await copyOfTable();
    for (const version of [0, 1, 2]) rmSync(path.join(root, logFile(version)));
    expect(await rowsOf(root)).toEqual(CURRENT);
    await expect(rowsOf({ path: root, version: 1 })).rejects.toThrow('lacks the commit 0');
  });

  it('is refused where a live file is missing', async () => {
    const root = await copyOfTable();
    rmSync(path.join(root, 'city=Brno'), { recursive: true });
    for (const source of ['.', '..', '*/*.parquet'])
      await expect(rowsOf(path.join(root, source))).rejects.toThrow('which is not there');
  });

  it('is followed by an incremental run', async () => {
    const [root, output] = [await copyOfTable(), path.join(await folderWith({}), 'out')];
    const as_of = { from: '2024-05-02', to: '2024-05-06', every: '1d' };
    const spec = { source: root, entity: [], time: 'ts', as_of, windows: '1d', features: { s: 'sum(amount)' } };
    for (const name of readdirSync(path.join(root, '_delta_log'))) rmSync(path.join(root, '_delta_log', name));
    const sums = [];
    for (const version of [0, 1, 2, 3, 4]) {
      cpSync(path.join(WRITTEN, logFile(version)), path.join(root, logFile(version)));
      await run(spec, { output, incremental: true });
      sums.push(...(await session.query(`SELECT sum(s) AS s FROM '${output}/*/*.parquet'`)));
    }
    expect(sums.map(({ s }) => s)).toEqual([1, 7.5, 14, 8, 12]);
  });
});

describe('a Delta log', () => {
  const lines = (...actions: object[]): string => actions.map((action) => JSON.stringify(action)).join('\n');
  const add = (file: string, more: object = {}) => ({ add: { path: file, partitionValues: {}, ...more } });
  const protocol = (...readerFeatures: string[]) => ({ protocol: { minReaderVersion: 3, readerFeatures } });
  const schema = (types: object, more: object = {}) => {
    const fields = Object.entries(types).map(([name, type]) => ({ name, type }));
    return { metaData: { schemaString: JSON.stringify({ type: 'struct', fields }), ...more } };
  };
  const START = [protocol(), schema({ n: 'long' })];
  const DATA: Files = { 'a.parquet': { query: 'SELECT 1 AS n' }, 'b.parquet': { query: 'SELECT 2 AS n' } };
  const table = (...actions: object[]): Files => ({ ...DATA, [logFile(0)]: lines(...actions) });
  const AT_ROOT = { paths: ['.'] };

  it('gives the partition values and the types, whatever the folders and files say', async () => {
    const nested = {
      type: 'struct',
      fields: [
        { name: 'at', type: 'timestamp' },
        { name: 'late', type: 'string' },
      ],
    };
    const types = {
      n: 'decimal(12,2)',
      ts: 'timestamp',
      inner: nested,
      day: 'date',
      hour: 'timestamp',
      added: 'boolean',
    };
    const files = {
      'day=1999-01-01/a b.parquet': {
        query: "SELECT 1 AS n, TIMESTAMP '2024-05-13 09:30' AS ts, {'at': ts} AS \"inner\", 0 AS dropped",
      },
      [logFile(0)]: lines(
        protocol('typeWidening'),
        schema(types, { partitionColumns: ['day', 'hour'] }),
        add('day=1999-01-01/a%20b.parquet', { partitionValues: { day: '', hour: '2024-05-13T09:00:00.000000Z' } }),
      ),
    };
    const { values, types: found } = await read(files, AT_ROOT);
    expect(values).toEqual({
      n: ['1.00'],
      ts: ['2024-05-13 09:30:00'],
      inner: ["{'at': '2024-05-13 15:15:00+05:45', 'late': NULL}"],
      day: [null],
      hour: ['2024-05-13 09:00:00'],
      added: [null],
    });
    expect(found).toMatchObject({ ts: ZONED, day: 'DATE', added: 'BOOLEAN' });
  });

  it('may list no file', async () => {
    expect((await read(table(...START), AT_ROOT)).values).toEqual({ n: [] });
  });

  it('may start at a checkpoint with sidecars, but not at one that lacks a part', async () => {
    const files = {
      ...DATA,
      [logFile(5, 'checkpoint.80a083e8-7026-4e79-81be-64bd76c43a11.json')]: lines(
        protocol('v2Checkpoint'),
        schema({ n: 'long' }),
        { sidecar: { path: 's.parquet' } },
      ),
      '_delta_log/_sidecars/s.parquet': { query: "SELECT {'path': 'a.parquet'} AS add" },
      [logFile(6)]: lines(add('b.parquet')),
      [logFile(6, 'checkpoint.0000000001.0000000002.parquet')]: { query: "SELECT {'path': 'a.parquet'} AS add" },
    };
    expect((await read(files, AT_ROOT)).values.n).toEqual(['1', '2']);
  });

  it('is united with plain files beside its table', async () => {
    const files = {
      't/a.parquet': DATA['a.parquet']!,
      't/gone.parquet': DATA['a.parquet']!,
      'b.parquet': DATA['b.parquet']!,
      [`t/${logFile(0)}`]: lines(...START, add('a.parquet')),
    };
    expect((await read(files, AT_ROOT)).values.n).toEqual(['1', '2']);
    expect(await refusal(files, { paths: ['t/gone.parquet'] })).toContain('not among its live files');
    expect(await refusal(files, { paths: ['b.parquet'], options: { version: 0 } })).toContain(
      'applies to one Delta table',
    );
  });

  it.each([
    ['deletion vectors', [protocol('deletionVectors'), schema({ n: 'long' })]],
    ['deletion vectors', [...START, add('a.parquet', { deletionVector: { storageType: 'i' } })]],
    ['column mapping', [protocol(), schema({ n: 'long' }, { configuration: { 'delta.columnMapping.mode': 'name' } })]],
    ['`catalogManaged`', [protocol('catalogManaged'), schema({ n: 'long' })]],
    ['reader version 4', [{ protocol: { minReaderVersion: 4 } }, schema({ n: 'long' })]],
    ['the type variant', [protocol('variantType'), schema({ n: 'variant' })]],
  ])('is refused for %s, in printed SQL too', async (name, actions) => {
    expect(await refusal(table(...actions), AT_ROOT)).toMatch(new RegExp(`^unreadable_source.*${name}`));
    expect(await refusal(table(...actions), { ...AT_ROOT, convert: false })).toMatch(/^invalid_data/);
  });

  it('is refused with a gap or a broken commit', async () => {
    expect(await refusal({ ...table(...START), [logFile(2)]: lines(add('a.parquet')) }, AT_ROOT)).toContain(
      'lacks the commit 1',
    );
    expect(await refusal({ ...table(...START), [logFile(1)]: '{"add": {"pa' }, AT_ROOT)).toContain('01.json');
  });
});
