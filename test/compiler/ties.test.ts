import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { connection, result } from './support.js';

await connection.run(`
  CREATE TABLE taps AS FROM (VALUES
    ('a', TIMESTAMP '2024-03-01 10:00', 2, 10, 'shop'),
    ('a', TIMESTAMP '2024-03-01 10:00', 1, 100, 'bar'),
    ('b', TIMESTAMP '2024-03-01 10:00', 1, 5, 'shop'),
    ('a', TIMESTAMP '2024-03-01 09:00', 3, 1, 'shop'),
    ('a', TIMESTAMP '2024-03-01 10:00', 2, 1000, 'shop'),
    ('a', NULL, 0, 7, 'shop')
  ) AS t(card, "at", seq, x, place)`);

const taps = { source: { table: 'taps' }, entity: 'card', time: 'at', ties: 'ordered' };
const eachRow = { ...taps, as_of: 'each_row' };

describe.each(PLAN_NAMES)('ordered ties under the plan %s', (plan) => {
  const column = async (spec: object): Promise<unknown[]> => (await result(spec, { plan })).rows.map(({ f }) => f);
  const feature = (f: object, more?: object) => column({ ...eachRow, ...more, features: { f } });

  it('go by `tiebreak`, then input order, and `closed` decides for the row itself', async () => {
    const f = { expr: 'sum(x)', windows: '1h' };
    expect(await feature(f)).toEqual([1, 11, null, null, 111, null]);
    expect(await feature(f, { tiebreak: 'seq' })).toEqual([101, 1, null, null, 111, null]);
    expect(await feature({ ...f, closed: 'right' })).toEqual([10, 110, 5, 1, 1110, null]);
  });

  it('put the later ones in forward windows, and leave an offset alone', async () => {
    expect(await feature({ expr: 'sum(x)', windows: 'next 1h' })).toEqual([1110, 1100, 5, 1, 1000, null]);
    expect(await feature({ expr: 'sum(x)', windows: 'next 1', closed: 'both' })).toEqual([
      100,
      1000,
      null,
      10,
      null,
      null,
    ]);
    expect(await feature({ expr: 'sum(x)', windows: '1h offset 1h', closed: 'right' })).toEqual([
      1,
      1,
      null,
      null,
      1,
      null,
    ]);
  });

  it('order `last N`, `last` and the lists', async () => {
    expect(await feature({ expr: 'sum(x)', windows: 'last 1' })).toEqual([1, 10, null, null, 100, null]);
    expect(await feature({ expr: 'sum(x)', windows: 'last 1', where: "place = 'shop'" })).toEqual([
      1,
      10,
      null,
      null,
      10,
      null,
    ]);
    expect(await feature({ expr: 'last(-x)' })).toEqual([-1, -10, null, null, -100, null]);
    expect((await feature({ expr: 'collect_list(-x)' }))[4]).toEqual([-1, -10, -100]);
  });

  it('hold beside `anchor(x)`, and for a set with another entity, but not one with its own source', async () => {
    expect(await feature({ expr: 'count_if(x <= anchor(x))' })).toEqual([1, 2, 0, 0, 3, 0]);
    const set = { entity: 'place', features: { f: 'sum(x)' } };
    expect(await column({ ...eachRow, feature_sets: [set] })).toEqual([1, null, 11, null, 16, null]);
    expect(await column({ ...eachRow, feature_sets: [{ ...set, source: taps.source }] })).toEqual([
      1,
      null,
      1,
      null,
      1,
      null,
    ]);
  });

  it('follow the order that an earlier step gives, even with no sorting at the end', async () => {
    const steps = [
      { frame: { order_by: 'x desc' }, features: { rank: 'row_number()' } },
      { as_of: 'each_row', features: { f: 'sum(x)' } },
    ];
    const { rows } = await result({ ...taps, steps }, { plan, sort: false });
    expect(Object.fromEntries(rows.map(({ x, f }) => [x, f]))).toMatchObject({ 10: 1, 100: 11, 1000: 111 });
  });
});

it('warns of `ties: ordered` where no step is `each_row`', async () => {
  const warnings = async (as_of: string) => (await result({ ...taps, as_of, features: { n: 'count(*)' } })).warnings;
  expect(await warnings('2024-06-01')).toContainEqual(expect.stringContaining('`ties: ordered`'));
  expect(await warnings('each_row')).not.toContainEqual(expect.stringContaining('`ties: ordered`'));
});
