import { describe, test } from 'vitest';
import type { SpecInput } from '../../src/index.js';
import { expectSameResult } from './spark.js';

const byDay = { source: 'fixtures/transactions.parquet', entity: 'country', time: { column: 'paid_at', type: 'DATE' } };
const features = { 'n_{window}': 'count(*)', 'last_{window}': 'last(transaction_id)' };

describe('windows give the rows that DuckDB gives', () => {
  test('ordered ties, in frames and in a join', async () => {
    const windows = ['2d', '1d offset 1d', 'last 2', 'next 2', 'wtd'];
    const own = { expr: 'max(transaction_id)', windows: 'next 1d', closed: 'right' };
    const spec = { ...byDay, as_of: 'each_row', ties: 'ordered', tiebreak: 'city', windows };
    await expectSameResult({ ...spec, features: { ...features, own } } as SpecInput);
  });

  test('windows that look ahead, and business days', async () => {
    const windows = ['next 2', 'next all', 'upcoming 1w', '3bd offset 1bd', 'next 2bd'];
    const spec = { ...byDay, known_at: 'paid_at', closed: 'right', holidays: ['2024-03-29'], windows, features };
    await expectSameResult({ ...spec, as_of: ['2024-03-28', '2024-04-02'] } as SpecInput);
  });
});
