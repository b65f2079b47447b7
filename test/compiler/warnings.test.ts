import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../engine/folders.js';
import { connection, ORDERS, result, SNAPSHOT } from './support.js';

const features = { n: 'count(*)' };

describe('a run warns', () => {
  it('of nothing where all is well', async () => {
    expect((await result({ ...SNAPSHOT, features })).warnings).toEqual([]);
  });

  it('of events with no key, in any step', async () => {
    const steps = [{ features: { place: 'lower(country)' } }, { entity: 'place', as_of: '2024-06-01', features }];
    const { rows, warnings } = await result({ ...ORDERS, steps });
    expect(rows.map(({ place }) => place)).toEqual(['cz', 'de']);
    expect(warnings).toEqual(['1 event has a NULL `place` or `paid_at`, and is in no window.']);
  });

  it('where no label matches, with a key from each side', async () => {
    const labels = { source: { sql: "SELECT 'ANN' AS who, DATE '2024-06-01' AS paid_at" } };
    const { rows, warnings } = await result({ ...ORDERS, labels, features });
    expect(rows).toMatchObject([{ n: 0 }]);
    expect(warnings).toEqual([expect.stringMatching(/No label matches.*"ANN".*"ann"/)]);
  });

  it.each([
    ['ann', undefined, 0],
    ['ANN', undefined, 1],
    ['ann', "who <> 'ann'", 1],
  ])('where no label in Parquet matches: %s, where %s', async (who, where, count) => {
    const [source, labels] = ['events', 'labels'].map((name) => path.join(folderWith(), `${name}.parquet`));
    await connection.run(`
      COPY orders TO '${source}';
      COPY (SELECT '${who}' AS who, DATE '2024-06-01' AS paid_at) TO '${labels}'`);
    const { warnings } = await result({ ...ORDERS, source, where, labels: { source: labels }, features });
    expect(warnings.filter((warning) => warning.includes('No label matches'))).toHaveLength(count);
  });

  it.each([
    ["CAST('2024-05-01 00:00:00.000000001' AS TIMESTAMP_NS)", 'paid_at', 1],
    ["CAST('2024-05-01 00:00:00.000001' AS TIMESTAMP_NS)", 'paid_at', 0],
    ['1714521600000000001', { column: 'paid_at', unit: 'ns' }, 1],
  ])('of nanoseconds that are lost: %s', async (value, time, count) => {
    const source = { sql: `SELECT 'ann' AS who, ${value} AS paid_at` };
    const { rows, warnings } = await result({ ...SNAPSHOT, source, time, features });
    expect(rows).toMatchObject([{ n: 1 }]);
    expect(warnings.filter((warning) => warning.includes('nanoseconds'))).toHaveLength(count);
  });
});
