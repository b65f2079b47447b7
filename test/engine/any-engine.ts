import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, type RunOptions } from '../../src/index.js';
import { folderWith } from './folders.js';

const EVENTS = `shop,sold_at,amount
a,2024-01-01 10:00:00,10
a,2024-01-03 00:00:00,5
a,2024-01-10 00:00:00,100
b,2024-01-08 10:00:00,7
,2024-01-08 11:00:00,1
`;
const ROWS = [
  { shop: 'a', as_of: '2024-01-10', sales: 1, spend: 5 },
  { shop: 'b', as_of: '2024-01-10', sales: 1, spend: 7 },
];

/** What `run` promises on every engine. */
export function describeEngine(name: string, { engine }: Pick<RunOptions, 'engine'>): void {
  function setUp(more: object = {}) {
    const folder = folderWith({ 'events.csv': EVENTS });
    const features = { sales: { expr: 'count(*)', windows: '7d' }, spend: { expr: 'sum(amount)', windows: '7d' } };
    const source = path.join(folder, 'events.csv');
    return { folder, spec: { source, entity: 'shop', time: 'sold_at', as_of: '2024-01-10', features, ...more } };
  }

  describe(`a run on ${name}`, () => {
    test('gives columns, sorted rows and warnings', async () => {
      const warnings = expect.arrayContaining([expect.stringMatching(/\b1\b.*NULL/)]);
      const columns = Object.keys(ROWS[0] ?? {});
      expect(await run(setUp().spec, { engine })).toEqual({ columns, rows: ROWS, rowCount: 2, warnings });
    });

    test('writes a file', async () => {
      const { folder, spec } = setUp();
      const output = path.join(folder, 'out.json');
      expect(await run(spec, { engine, output })).toMatchObject({ rowCount: 2 });
      expect(JSON.parse(readFileSync(output, 'utf8'))).toEqual(ROWS);
    });

    test('does not write over its source', async () => {
      const { spec } = setUp();
      await expect(run(spec, { engine, output: spec.source })).rejects.toMatchObject({ code: 'invalid_argument' });
      expect(readFileSync(spec.source, 'utf8')).toBe(EVENTS);
    });

    test('names a column that the source lacks', async () => {
      const { spec } = setUp({ features: { spend: 'sum(amuont)' } });
      await expect(run(spec, { engine })).rejects.toMatchObject({ code: 'unknown_column' });
    });

    test('leaves no file when the query fails', async () => {
      const { folder, spec } = setUp({ features: { broken: 'sum(CAST(shop AS INTEGER))' } });
      const options = { engine, output: path.join(folder, 'out.parquet'), tempDir: folder };
      await expect(run(spec, options)).rejects.toMatchObject({ name: 'WindrowError' });
      expect(readdirSync(folder)).toEqual(['events.csv']);
    });

    test('does not start after an abort', async () => {
      const options = { engine, signal: AbortSignal.abort() };
      await expect(run(setUp().spec, options)).rejects.toMatchObject({ code: 'cancelled' });
    });
  });
}
