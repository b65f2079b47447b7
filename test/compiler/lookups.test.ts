import { describe, expect, test } from 'vitest';
import { compile, toSql } from '../../src/index.js';
import { connection, ORDERS, problems, result, SNAPSHOT, values } from './support.js';

await connection.run(`
  CREATE TABLE countries AS FROM (VALUES
    ('CZ', 'Czechia', 'east', 'a'), ('CZ', 'Czechia', 'east', 'b'), ('DE', 'Germany', 'west', 'c'),
    ('PL', 'Poland', 'east', 'd'), (NULL, 'Nowhere', 'none', 'e'), (NULL, 'Atlantis', 'none', 'f')
  ) AS t(country, name, region, note);
  CREATE TABLE regions AS FROM (VALUES ('east', 'Eve')) AS t(id, manager);
  CREATE TABLE tiers AS FROM (VALUES
    ('ann', DATE '2024-01-01', DATE '2024-01-01', 'bronze'),
    ('ann', DATE '2024-05-25', DATE '2024-05-26', 'silver'),
    ('ann', DATE '2024-05-25', DATE '2024-06-05', 'gold'),
    ('bob', DATE '2024-02-01', DATE '2024-02-01', 'bronze')
  ) AS t(who, since, entered, tier);
  CREATE TABLE visits AS SELECT {id: who, home: {land: country}} AS "user", 7 AS id, paid_at FROM orders`);

const land = { source: { table: 'countries' }, keys: 'country' };
const region = { source: { table: 'regions' }, keys: { id: 'land.region' } };
const tier = { source: { table: 'tiers' }, keys: 'who', time: 'since', known_at: 'entered', tiebreak: 'entered' };
const lookups = { land, region, tier };

describe.each(['auto', 'plain'] as const)('with the plan %s', (plan) => {
  const rows = (spec: object) => values({ lookups, ...spec }, { plan });

  test('a lookup is made for each event inside an aggregate, and at the anchor outside', async () => {
    const features = {
      eve: "sum(amount) FILTER (WHERE region.manager = 'Eve')",
      tiers: 'collect_list(tier.tier)',
      now: 'tier.tier',
      twice: 'now || tier.tier',
    };
    expect(await rows({ ...ORDERS, as_of: '2024-06-05', features })).toEqual([
      ['ann', '2024-06-05', 80, ['bronze', 'bronze', 'silver', 'silver'], 'gold', 'goldgold'],
      ['bob', '2024-06-05', null, [], 'bronze', 'bronzebronze'],
    ]);
  });

  test('rows keep their order and gain no column, with or without an anchor', async () => {
    const spec = {
      ...ORDERS,
      where: 'land.name IS NOT NULL',
      features: { t: 'tier.tier' },
      drop: ['paid_at', 'country'],
    };
    const expected = [
      ['ann', 10, 'bronze'],
      ['ann', 20, 'bronze'],
      ['ann', 30, 'silver'],
      ['ann', 40, 'silver'],
    ];
    expect(await rows(spec)).toEqual(expected);
    expect(await rows({ ...spec, as_of: 'each_row' })).toEqual(expected);
    const kept = await rows({ ...spec, as_of: ['2024-02-01', '2024-07-01'], rows: true });
    expect(kept.slice(0, 2)).toEqual([
      ['ann', 10, '2024-02-01', 'bronze'],
      ['ann', 10, '2024-07-01', 'gold'],
    ]);
  });

  test("a lookup's column can group, and be the key of another lookup", async () => {
    const features = { n: 'count(*)', boss: 'region.manager' };
    const groups = [
      ['east', 3, 'Eve'],
      ['west', 1, null],
      [null, 2, null],
    ];
    expect(await rows({ ...ORDERS, regroup: 'land.region', features })).toEqual(groups);
    expect(await rows({ ...SNAPSHOT, entity: [], group_by: 'land.region', features, drop: 'as_of' })).toEqual([
      ['east', 2, 'Eve'],
      ['west', 1, null],
      [null, 1, null],
    ]);
  });

  test('a set with keys describes a parent, and adds no rows', async () => {
    const feature_sets = [
      { entity: 'land.region', keys: { region: 'land.region' }, features: { in_region: 'sum(amount)' } },
      { entity: [], keys: {}, features: { share: 'own / sum(amount)' } },
    ];
    const spec = { ...SNAPSHOT, entity: 'country', features: { own: 'sum(amount)' }, feature_sets, drop: 'as_of' };
    expect(await rows(spec)).toEqual([
      ['CZ', 40, 40, 40 / 65],
      ['DE', 20, 20, 20 / 65],
    ]);
  });

  test("a struct's field is a key under its last name, beside a column of that name", async () => {
    const visits = { source: { table: 'visits' }, time: 'paid_at', entity: 'user.id', features: { n: 'count(*)' } };
    const grouped = await result({ ...visits, as_of: '2024-06-01', group_by: 'user.home.land' }, { plan });
    expect(grouped.columns).toEqual(['id', 'as_of', 'land', 'n']);
    expect(grouped.rows.map(({ id, land: home, n }) => [id, home, n])).toEqual([
      ['ann', 'CZ', 2],
      ['ann', 'DE', 1],
      ['bob', null, 1],
    ]);
    expect((await rows({ ...visits, as_of: 'each_row' })).map((row) => row.at(-1))).toEqual([0, 1, 2, 3, 0, 0]);
    const labels = { source: { sql: "SELECT 'ann' AS id, DATE '2024-05-26' AS paid_at" } };
    expect(await rows({ ...visits, labels })).toEqual([['ann', '2024-05-26', 2]]);
  });
});

test('rows that differ in a used column fail the run and the printed SQL, though no event has their key', async () => {
  const spec = { ...SNAPSHOT, where: "country = 'DE'", lookups: { land }, features: { n: 'max(land.note)' } };
  expect(await problems(spec)).toMatchObject([
    { code: 'ambiguous_data', message: 'The lookup land has rows that differ for country = CZ.' },
  ]);
  await expect(connection.run(toSql(spec))).rejects.toThrow('country = CZ');
  const versions = { ...SNAPSHOT, lookups: { tier: { ...tier, tiebreak: undefined } }, features: { t: 'tier.tier' } };
  expect((await problems(versions))[0]?.message).toContain('who = ann at 2024-05-25');
});

test('a run says how many events found no row', async () => {
  const { warnings } = await result({
    ...SNAPSHOT,
    lookups,
    where: "land.region = 'east'",
    features: { n: 'count(tier.tier)' },
  });
  expect(warnings).toEqual([
    '2 events of 6 found no row in the lookup `land`.',
    '2 events of 6 found no row in the lookup `tier`.',
  ]);
});

test.each([
  [{ until: 'ends' }, 3],
  [{ until: 'ends', strict: true }, 5],
  [{ max_age: '5d' }, 3],
  [{ keys: [], until: 'ends' }, 2],
  [{}, 2],
])('the count heeds versions that end: %j', async (settings, missed) => {
  const sql = `FROM (VALUES ('ann', DATE '2024-05-01', DATE '2024-05-20'), ('ann', DATE '2024-05-20', DATE '2024-05-30'),
    ('ann', DATE '2024-06-01', NULL)) AS t(who, since, ends)`;
  const plan = { source: { sql }, keys: 'who', time: 'since', ...settings };
  const { rows, warnings } = await result({ ...ORDERS, lookups: { plan }, features: { since: 'plan.since' } });
  expect(rows.filter(({ since }) => since === null)).toHaveLength(missed);
  expect(warnings).toEqual([`${missed} rows of 6 found no row in the lookup \`plan\`.`]);
});

test.each(['DATE', 'TIMESTAMP', 'TIMESTAMPTZ'])(
  'a version may hold from -infinity or until infinity, as a %s',
  async (type) => {
    const sql = `SELECT who, since::${type} AS since, ends::${type} AS ends, n FROM (VALUES ('ann', '-infinity', '2024-05-28', 1),
    ('ann', '2024-05-28', 'infinity', 2), ('bob', 'infinity', NULL, 3)) AS t(who, since, ends, n)`;
    const plan = { source: { sql }, keys: 'who', time: 'since', until: 'ends' };
    const { rows, warnings } = await result({
      ...ORDERS,
      timezone: 'Europe/Prague',
      lookups: { plan },
      features: { n: 'plan.n' },
    });
    expect(rows.map(({ n }) => n)).toEqual([1, 1, 2, 2, null, null]);
    expect(warnings).toEqual([expect.stringMatching(/^2 rows of 6/)]);
  },
);

test('what is looked up by a target is a target', () => {
  const first = { as_of: '2024-05-01', features: { country: { expr: 'first(country)', windows: 'next 7d' } } };
  const { features } = compile({
    ...ORDERS,
    lookups: { land },
    steps: [first, { features: { going_to: 'land.name' } }],
  });
  expect(features.map(({ target }) => target)).toEqual([true, true]);
});

test.each([
  [{ features: { n: 'max(land.nmae)' } }, 'unknown_column', 'The lookup `land` has no column `nmae`.'],
  [{ features: { n: 'land.name' } }, 'unknown_column', 'the output row, which has no column `country`'],
  [{ lookups: { land: { ...land, keys: 'code' } } }, 'unknown_column', 'The lookup `land` has no column `code`.'],
  [
    { lookups: { land: { ...land, keys: { country: 'amount' } } }, features: { n: 'max(land.name)' } },
    'type_mismatch',
    'cannot match',
  ],
  [
    { lookups: { region, land: { ...land, keys: { country: 'region.id' } } } },
    'feature_cycle',
    'region → land → region',
  ],
  [{ lookups: { land: { ...land, max_age: '1d' } } }, 'missing_key', 'has no `time`'],
  [{ source: { table: 'visits' }, entity: 'id', lookups: { user: land } }, 'duplicate_name', 'a struct column'],
  [
    { feature_sets: { keys: { whom: 'who' }, features: { m: 'count(*)' } } },
    'unknown_column',
    '`whom` is not an entity column',
  ],
])('a mistake is named: %j', async (change, code, words) => {
  const found = await problems({ ...SNAPSHOT, lookups, features: { n: 'count(*)' }, ...change });
  expect(found).toMatchObject([{ code, message: expect.stringContaining(words) }]);
});
