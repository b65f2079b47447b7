import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, type SpecInput } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { expectSameResult, spark } from './spark.js';

function withPrices(prices: string): SpecInput {
  const sales = 'product,sold_on\nball,2024-01-01\nball,2024-01-04\nball,2024-01-09\nkite,2024-01-04\n';
  const folder = folderWith({ 'sales.csv': sales, 'prices.csv': `product,since,ends,amount\n${prices}` });
  return {
    source: path.join(folder, 'sales.csv'),
    entity: 'product',
    time: 'sold_on',
    lookups: { price: { source: path.join(folder, 'prices.csv'), keys: 'product', time: 'since', until: 'ends' } },
    as_of: ['2024-01-05', '2024-01-10'],
    features: { spend: 'sum(price.amount)', now: 'price.amount' },
  };
}

describe('lookups', () => {
  test('versions are matched as on DuckDB, and the events with none are counted', async () => {
    const spec = withPrices('ball,2024-01-02,2024-01-04,1\nball,2024-01-04,2024-01-08,2\n');
    expect(await expectSameResult(spec)).toContain('3 events of 4 found no row in the lookup `price`.');
  });

  test('an ambiguous key is named', async () => {
    const spec = withPrices('doll,2024-01-02,2024-02-01,1\ndoll,2024-01-02,2024-02-01,2\n');
    await expect(run(spec, { engine: spark })).rejects.toMatchObject({
      code: 'ambiguous_data',
      message: expect.stringContaining('The lookup price has rows that differ for product = doll at 2024-01-02'),
    });
  });
});
