import { describe, expect, test } from 'vitest';
import { connection, ORDERS, problems, result, values } from './support.js';

await connection.run(`
  CREATE TABLE bookings AS FROM (VALUES
    ('ann', DATE '2024-01-03', DATE '2024-01-02'), ('ann', DATE '2024-02-10', DATE '2024-01-02')
  ) AS t(who, due, booked);
  CREATE TABLE tiers AS FROM (VALUES
    ('ann', DATE '2024-01-01', DATE '2024-01-20', DATE '2024-01-01', 'bronze'),
    ('ann', DATE '2024-01-20', NULL, DATE '2024-01-20', 'silver'),
    ('ann', DATE '2024-01-22', NULL, DATE '2024-02-01', 'gold')
  ) AS t(who, since, ends, entered, tier)`);

const tier = { source: { table: 'tiers' }, keys: 'who', time: 'since', known_at: 'entered' };

describe('an upcoming window', () => {
  const BOOKINGS = { source: { table: 'bookings' }, entity: 'who', time: 'due', known_at: 'booked' };
  const owner = { source: { sql: "SELECT 'gold' AS tier, 'ann' AS who, 'Eve' AS name" }, keys: { tier: 'tier.tier' } };
  const spec = { ...BOOKINGS, lookups: { tier, owner }, windows: 'upcoming 30d' };
  const as_of = '2024-01-25';
  const n = 'count(*)';

  test.each([
    { as_of, features: { n: 'last(tier.tier)' } },
    { as_of, features: { n: 'last(owner.name)' } },
    { as_of, features: { n: { expr: n, where: "tier.tier = 'gold'" } } },
    { as_of, where: "tier.tier = 'gold'", features: { n } },
    { as_of, group_by: 'tier.tier', features: { n } },
    { as_of: 'each_row', entity: 'tier.tier', features: { n } },
    { sliding: { every: '1d' }, where: "tier.tier = 'gold'" },
  ])('refuses the version at the event: %j', async (change) => {
    expect(await problems({ ...spec, ...change })).toMatchObject([
      { code: 'unsupported', message: expect.stringContaining('`upcoming 30d` cannot read the lookup `tier`') },
    ]);
  });

  test('reads a version at the anchor or at the booking, and a lookup without versions', async () => {
    const features = {
      now: 'last(anchor(tier.tier))',
      name: 'last(owner.name)',
      later: { expr: 'last(tier.tier)', windows: 'next 30d' },
    };
    const lookups = { tier, owner: { ...owner, keys: 'who' } };
    expect(await values({ ...spec, lookups, as_of, features })).toEqual([['ann', as_of, 'silver', 'Eve', 'gold']]);
    const steps = [
      { time: 'booked', features: { then: 'tier.tier' } },
      { as_of, features: { n: 'last("then")' } },
    ];
    expect(await values({ ...spec, steps })).toEqual([['ann', as_of, 'bronze']]);
  });
});

describe.each(['auto', 'plain'] as const)('a target in a lookup, with the plan %s', (plan) => {
  const monthly = {
    ...ORDERS,
    as_of: ['2024-05-02', '2024-05-30'],
    complete_until: '2024-06-05',
    features: { soon: { expr: 'count(*)', windows: 'next 25d' } },
  };
  const lookups = { m: { source: { spec: monthly }, keys: 'who', time: 'as_of' } };
  const spec = { ...ORDERS, where: "who = 'ann'", lookups, as_of: ['2024-05-02', '2024-05-28', '2024-06-02'] };
  const features = {
    n: 'count(*)',
    direct: { expr: 'm.soon', default: -1 },
    missing: 'm.soon IS NULL',
    inside: { expr: 'sum(m.soon)', default: -1 },
    anchored: { expr: 'sum(anchor(m.soon))', default: -1 },
    narrowed: { expr: 'count(*)', where: 'm.soon > 0' },
  };

  test('is a target wherever it is read', async () => {
    expect((await result({ ...spec, features }, { plan, targets: false })).columns).toEqual(['who', 'as_of', 'n']);
  });

  test('is NULL where it is incomplete, whatever the default', async () => {
    expect((await values({ ...spec, features }, { plan })).map((row) => row.slice(2))).toEqual([
      [1, 1, false, -1, 1, 0],
      [2, 1, false, 1, 2, 1],
      [4, null, null, null, null, null],
    ]);
  });

  test('stays incomplete in a later step', async () => {
    const { as_of, ...rest } = spec;
    const steps = [{ as_of, features: { soon: 'm.soon' } }, { features: { filled: 'coalesce(soon, -1)' } }];
    expect((await values({ ...rest, steps }, { plan })).map((row) => row.at(-1))).toEqual([1, 1, null]);
  });

  test("makes targets of the aggregates over rows that it keeps in a step's where", async () => {
    const kept = { ...spec, where: [spec.where, 'coalesce(m.soon, 0) = 0'], features: { n: 'count(*)' } };
    const { rows, warnings } = await result(kept, { plan });
    expect(rows.map(({ n }) => n)).toEqual([1, 1, null]);
    expect(warnings).toContainEqual(expect.stringContaining('by the target `m.soon`'));
    expect((await result(kept, { plan, targets: false })).columns).toEqual(['who', 'as_of']);
  });
});

test("reading a version's end gets a warning", async () => {
  const spec = { ...ORDERS, as_of: '2024-06-01', lookups: { tier: { ...tier, until: 'ends' } } };
  const warningsFor = async (x: string) => (await result({ ...spec, features: { x } })).warnings;
  expect(await warningsFor('tier.ends')).toEqual([expect.stringContaining('`tier.ends` is when a version ends')]);
  expect(await warningsFor('tier.tier')).toEqual([]);
});

describe('rows that the future decides', () => {
  const soon = { expr: 'count(*)', windows: 'next 2d' };
  const past = { expr: 'count(*)', windows: '2d' };
  const sliding = { every: '1d' };
  const warning = expect.stringContaining('the future decides which rows exist');

  test.each([true, false])('get a warning under sliding, with targets: %s', async (targets) => {
    const spec = { ...ORDERS, sliding, features: { soon }, feature_sets: [{ features: { past } }] };
    expect((await result(spec, { targets })).warnings).toContainEqual(warning);
    const sound = { ...spec, features: { past }, feature_sets: [{ features: { soon } }] };
    expect((await result(sound, { targets })).warnings).not.toContainEqual(warning);
  });

  test('make targets of later aggregates', async () => {
    const steps = [
      { sliding, windows: 'next 2d' },
      { regroup: ['who', 'window_end'], features: { n: 'count(*)' } },
    ];
    expect((await result({ ...ORDERS, steps }, { targets: false })).columns).toEqual(['who', 'window_end']);
  });

  test('get a warning under since_first with from', async () => {
    const panel = { unit: 'month', fill: 'since_first' };
    const spec = { ...ORDERS, panel, features: { n: 'count(*)' } };
    expect((await result(spec)).warnings).toEqual([]);
    const { warnings } = await result({ ...spec, panel: { ...panel, from: '2024-04' } });
    expect(warnings).toEqual([expect.stringContaining('only if it comes back')]);
  });
});

describe.each([
  { as_of: ['2024-06-01', '2024-07-01'] },
  { as_of: ['2024-06-01', '2024-07-01'], rows: true },
  { sliding: { every: '1d' }, windows: '2d' },
  { panel: { unit: 'quarter' } },
])('a lookup that is made only at the anchor of %j', (anchor) => {
  const name = { source: { sql: "SELECT 'silver' AS tier, 1 AS x" }, keys: { tier: 'tier.tier' } };
  const warningsFor = async (lookups: object, change = {}) =>
    (await result({ ...ORDERS, ...anchor, lookups: { tier, name, ...lookups }, features: { f: 'name.x' }, ...change }))
      .warnings;
  const silver = { tier: { ...tier, where: "tier = 'silver'" } };

  test('gets a warning if nothing matches', async () => {
    expect(await warningsFor({})).toEqual(['No output row found a row in the lookup `name`. Check its `keys`.']);
    expect(await warningsFor({ tier: { ...tier, max_age: '1h' } })).toContainEqual(
      'No output row found a row in the lookup `tier`. Check its `keys` and `time`.',
    );
  });

  test('gets none if some row matches, or there is no row', async () => {
    expect(await warningsFor(silver)).toEqual([]);
    expect((await warningsFor({}, { where: 'amount < 0' })).join()).not.toContain('lookup');
  });
});
