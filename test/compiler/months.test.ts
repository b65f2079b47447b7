import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { connection, values } from './support.js';

await connection.run(`
  CREATE TABLE days AS SELECT 1 AS who, DATE '2023-01-01' + CAST(n AS INTEGER) AS day FROM range(500) AS t(n)`);

const daily = { source: { table: 'days' }, entity: 'who', time: 'day' };
const windows = ['30d', '1mo', '90d', '1q', '360d', '1y', 'next 1mo', 'next 30d'];
const features = { 'n_{window}': 'count(*)', 'kinds_{window}': 'count(DISTINCT day)' };
const onFirstOfFebruary = [30, 31, 90, 92, 360, 365, 29, 30];

describe.each(PLAN_NAMES)('under the plan %s, a month is not 30 days', (plan) => {
  it.each([
    ['one date', { as_of: '2024-02-01' }, '2024-02-01'],
    ['dates', { as_of: ['2024-02-01', '2024-02-02'] }, '2024-02-01'],
    ['each row', { as_of: 'each_row' }, '2024-02-01'],
    ['sliding', { sliding: { from: '2024-01-30', to: '2024-02-02' } }, '2024-01-31'],
    ['a panel', { panel: { unit: 'month' } }, 'M202401'],
  ])('at %s', async (_, anchor, time) => {
    const rows = await values({ ...daily, ...anchor, windows, features }, { plan });
    expect(rows.find((row) => row[1] === time)?.slice(2)).toEqual([...onFirstOfFebruary, ...onFirstOfFebruary]);
  });
});

it('nor in an expression or a frame', async () => {
  const since = (start: string): object => ({ expr: 'count(*)', frame: { order_by: 'day', type: 'range', start } });
  const rows = await values({
    ...daily,
    features: { a: 'day - INTERVAL 30 DAY', b: "day - INTERVAL '1 month'", c: since('-30d'), d: since('-1mo') },
  });
  expect(rows.find((row) => row[1] === '2024-02-01')?.slice(2)).toEqual([
    '2024-01-02T00:00:00',
    '2024-01-01T00:00:00',
    31,
    32,
  ]);
});
