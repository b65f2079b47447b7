import { expect, test } from 'vitest';
import { openLive, run } from '../../src/index.js';
import { open, payment, setUp } from './support.js';

const at = (paid_at: string, more: object = {}) => payment(4, { paid_at, ...more });

test.for([{}, { closed: 'right' }, { closed: 'right', ties: 'ordered' }, { windows: 'last 2' }, { windows: 'all' }])(
  'a retry with another time or entity takes the place of its first copy, with %j',
  async (more) => {
    const features = { n: 'count(*)', ids: 'collect_list(id)', spend: 'sum(amount)' };
    const { spec } = setUp({ ...more, features });
    const [live, fresh] = [await open(spec, { id: 'id' }), await open(spec)];
    await live.get([at('2024-03-10 12:00:00')], { add: true });
    for (const retry of [at('2024-03-10 12:00:05'), at('2024-03-10 11:00'), at('2024-03-10 12:00', { card: 'b' })])
      expect(await live.get([retry], { add: true })).toEqual(await fresh.get([retry]));
    const [first, again] = await fresh.get([payment(5), payment(5, { paid_at: '2024-03-10 13:00' })]);
    const other = await open(spec, { id: 'id' });
    expect(await other.get([payment(5), payment(5, { paid_at: '2024-03-10 13:00' })], { add: true })).toEqual([
      first,
      again,
    ]);
  },
);

test('a late retry still finds the last events before its first copy', async () => {
  const live = await open(setUp({ windows: 'last 2' }).spec, { id: 'id', history: '1d' });
  await live.add([payment(4), payment(5, { card: 'b', paid_at: '2024-06-01' })]);
  expect(await live.get([at('2024-06-01')])).toMatchObject([{ n: 2, spend: 31 }]);
});

test('a row that memory does not hold is stored once, across restarts too', async () => {
  const { spec, state } = setUp({ where: 'amount > 0' });
  const rows = [
    at('2020-01-01'),
    payment(5, { amount: -1 }),
    payment(6, { amount: -1, paid_at: '2020-01-01' }),
    payment(7, { paid_at: null }),
  ];
  for (const added of [4, 0]) {
    const live = await open(spec, { state, id: 'id' });
    expect(await live.add(rows)).toEqual({ added, duplicates: 4 - added });
    expect(await live.add(rows)).toEqual({ added: 0, duplicates: 4 });
    await live.close();
  }
  expect((await run({ source: state })).rows.map(({ id }) => id)).toEqual([4, 5, 6, 7]);
});

test('a feature set without the id column is warned of, and can have its own', async () => {
  const source = { sql: "SELECT 1 AS claim, 'a' AS card, TIMESTAMP '2024-03-10' AS paid_at" };
  const { spec } = setUp({ feature_sets: [{ name: 'claims', source, features: { m: 'count(*)' } }] });
  expect((await open(spec, { id: 'id' })).warnings).toEqual([expect.stringContaining('--id claims=COLUMN')]);
  const live = await open(spec, { id: ['id', 'claims=claim'] });
  expect(live.warnings).toEqual([]);
  const claims = [1, 2, 2].map((claim) => ({ claim, card: 'a', paid_at: '2024-03-10' }));
  expect(await live.add(claims, { to: 'claims' })).toEqual({ added: 1, duplicates: 2 });
  expect(await live.get([payment(4)])).toMatchObject([{ m: 2 }]);
  await expect(openLive(spec, { id: ['id', 'claims=clam'] })).rejects.toThrow('Did you mean `claim`');
  await expect(openLive(spec, { id: ['id', 'card'] })).rejects.toThrow('both `id` and `card`');
});
