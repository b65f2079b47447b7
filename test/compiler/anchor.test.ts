import { describe, expect, it } from 'vitest';
import { ORDERS, problems, result, SNAPSHOT } from './support.js';

const ANN = { ...ORDERS, where: "who = 'ann'" };
const EACH = { ...ANN, as_of: 'each_row' };
const labels = {
  source: {
    sql: "FROM (VALUES ('ann', DATE '2024-06-02', 25), ('ann', DATE '2024-06-02', 35), ('ann', DATE '2024-06-02', NULL)) t(who, paid_at, cap)",
  },
};

describe.each(['auto', 'plain', 'tiles'] as const)('under the plan %s', (plan) => {
  it.each([
    ['outside an aggregate', { ...ANN, sliding: { from: '2024-05-31', to: '2024-05-31' } }, 'day(anchor())', [1]],
    [
      'on the wall clock',
      { ...ANN, timezone: 'Asia/Tokyo', as_of: '2024-06-01 09:00' },
      'hour(anchor()) + max(hour(anchor()))',
      [18],
    ],
    [
      'in a condition',
      { ...ANN, as_of: ['2024-05-26', '2024-06-02'] },
      'count_if(month(paid_at) = month(anchor()))',
      [2, 1],
    ],
    [
      "in a feature's where",
      { ...ANN, panel: { unit: 'month' } },
      { expr: 'count(*)', where: 'paid_at > anchor() - INTERVAL 2 DAY' },
      [1, 0],
    ],
    ["with a row's own value", EACH, 'sum(anchor(amount) - amount)', [null, 10, 30, 60]],
    ["with a label's value", { ...ANN, labels }, 'count_if(amount < anchor(cap))', [2, 3, 0]],
    ['with a NULL', { ...ANN, labels }, 'count_if(anchor(cap) IS NULL)', [0, 0, 4]],
    ['with a leading column', { ...ANN, as_of: '2024-06-01' }, "max(anchor(who || '@' || day(as_of)))", ['ann@1']],
    [
      'choosing the last events',
      EACH,
      { expr: 'sum(amount)', windows: 'last 1', where: 'country = anchor(country)' },
      [null, null, 10, 30],
    ],
    [
      'with rows kept',
      { ...ANN, as_of: '2024-06-01', rows: true },
      "date_diff('day', paid_at, anchor())",
      [31, 7, 1, 0],
    ],
  ])('anchor() works %s', async (_, keys, x, expected) => {
    const { rows } = await result({ ...keys, features: { x } }, { plan });
    expect(rows.map((row) => row.x)).toEqual(expected);
  });
});

describe('anchor()', () => {
  it.each([
    [{ ...ORDERS, features: { x: 'anchor()' } }, 'There is no anchor here.'],
    [{ ...EACH, features: { x: 'max(anchor(random()))' } }, '`anchor` cannot hold `random`.'],
    [{ ...SNAPSHOT, where: 'paid_at < anchor()' }, 'There is no anchor here.'],
    [{ ...SNAPSHOT, features: { x: 'max(anchor(amount))' } }, 'The output row has no column `amount`.'],
    [{ ...SNAPSHOT, features: { n: 'count(*)', x: 'max(anchor(n))' } }, 'a feature of the same step'],
  ])('is refused in %j', async (spec, message) => {
    expect((await problems(spec))[0]?.message).toContain(message);
  });

  it('of a target makes a target', async () => {
    const steps = [
      { as_of: 'each_row', features: { soon: { expr: 'count(*)', windows: 'next 7d' } } },
      { as_of: 'each_row', features: { x: 'count_if(amount > anchor(soon))', y: 'count_if(amount > anchor(amount))' } },
    ];
    expect((await result({ ...ORDERS, steps }, { targets: false })).columns.slice(4)).toEqual(['y']);
  });
});
