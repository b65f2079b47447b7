import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { openLive, run, type SpecInput } from '../../src/index.js';
import type { LiveFeatures } from '../../src/live/features.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { countOf, open, payment, setUp } from './support.js';

const dayAfter = (start: string, days: number): string => new Date(Date.parse(start) + days * 86_400_000).toISOString();

describe('each_row', () => {
  test('answers without adding, and in turn with `add`', async () => {
    const live = await open(setUp().spec);
    const rows = [payment(4), payment(5, { paid_at: '2024-03-10T13:00:00' })];
    expect(await live.get(rows)).toEqual(rows.map((row) => ({ ...row, n: 1, spend: 20.5 })));
    expect(await live.get(rows, { add: true })).toMatchObject([{ n: 1 }, { n: 2, spend: 21.5 }]);
    expect(await countOf(live)).toBe(3);
  });

  test('counts the row itself once under `closed: right`, and warns of ties', async () => {
    const live = await open(setUp({ closed: 'right' }).spec, { id: 'id' });
    expect(live.warnings).toEqual([expect.stringContaining('ties: ordered')]);
    expect(await live.get([payment(4), payment(4)], { add: true })).toMatchObject([{ n: 2 }, { n: 2 }]);
    expect(await live.get([payment(4), payment(5)])).toMatchObject([{ n: 2 }, { n: 3 }]);
    expect(await live.add([payment(2), payment(5), payment(5)])).toEqual({ added: 1, duplicates: 2 });
  });

  test('under `ties: ordered`, gives a row that comes again its first answer', async () => {
    const live = await open(setUp({ ties: 'ordered', closed: 'right' }).spec, { id: 'id' });
    expect(live.warnings).toEqual([]);
    const rows = [payment(4), payment(5), payment(4)];
    expect(await live.get(rows, { add: true })).toMatchObject([{ n: 2 }, { n: 3 }, { n: 2 }]);
    expect(await live.get([...rows, payment(6)])).toMatchObject([{ n: 2 }, { n: 3 }, { n: 2 }, { n: 4 }]);
  });

  test('under `ties: ordered`, has the later ties in an `upcoming` window', async () => {
    const spec = { ties: 'ordered', tiebreak: 'amount', known_at: 'paid_at', closed: 'right', windows: 'upcoming 1d' };
    const live = await open(setUp(spec).spec);
    await live.add([payment(4, { amount: 2 }), payment(5, { amount: 8 })]);
    const rows = [1, 2, 8].map((amount) => payment(6, { amount }));
    expect(await live.get(rows)).toMatchObject([{ spend: 10 }, { spend: 8 }, { spend: null }]);
  });

  test('takes steps around it, leaves out targets, and gives null for a row that `where` drops', async () => {
    const { source } = setUp().spec;
    const steps = [
      { where: 'amount > 0', features: { twice: '2 * amount' }, drop: 'id' },
      { as_of: 'each_row', features: { total: 'sum(twice)', soon: { expr: 'count(*)', windows: 'next 1d' } } },
      { features: { share: 'twice / total' }, drop: ['amount', 'paid_at'] },
    ];
    const live = await open({ source, entity: 'card', time: 'paid_at', steps }, { id: 'id' });
    const rows = [payment(4, { amount: -1 }), payment(5, { amount: 31 }), payment(5)];
    expect(await live.get(rows, { add: true })).toEqual([
      null,
      { card: 'a', twice: 62, total: 62, share: 1 },
      expect.anything(),
    ]);
    expect(await live.add([payment(1), payment(4), payment(5)])).toEqual({ added: 0, duplicates: 3 });
  });

  test('a call that fails in its last row leaves nothing', async () => {
    const live = await open(setUp({ features: { n: 'count(*)', small: 'CAST(amount AS TINYINT)' } }).spec, {
      id: 'id',
    });
    const rows = [payment(4), payment(5, { card: 'new' }), payment(6, { amount: 1000 })];
    await expect(live.get(rows, { add: true })).rejects.toMatchObject({
      code: 'invalid_data',
      message: expect.stringContaining('rows[2]'),
    });
    expect(await countOf(live)).toBe(1);
    expect(await live.add([payment(4)])).toEqual({ added: 1, duplicates: 0 });
  });

  test('calls that overlap are taken in the order in which they were made', async () => {
    const live = await open(setUp({ closed: 'right' }).spec);
    const answers = await Promise.all([4, 5, 6].map((id) => live.get([payment(id)], { add: true })));
    expect(answers.flat()).toMatchObject([{ n: 2 }, { n: 3 }, { n: 4 }]);
  });
});

describe('a missing time', () => {
  const justNow = payment(4, { paid_at: new Date(Date.now() - 1000) });

  test('is now under as_of, which takes any time', async () => {
    const live = await open(setUp({ as_of: '2024-03-11', timezone: 'Asia/Tokyo' }).spec);
    const asked = [
      { card: 'a', as_of: '2024-03-09' },
      { card: 'a', as_of: '2024-03-09T01:00:01Z' },
      { card: 'z', as_of: '2024-03-09' },
    ];
    expect(await live.get(asked)).toEqual([
      { card: 'a', as_of: '2024-03-09', n: 0, spend: null },
      { card: 'a', as_of: '2024-03-09T10:00:01', n: 1, spend: 20.5 },
      { card: 'z', as_of: '2024-03-09', n: 0, spend: null },
    ]);
    await live.add([justNow]);
    expect(await live.get([{ card: 'a' }])).toMatchObject([{ n: 1, spend: 1 }]);
  });

  test('is today where a feature reads as_of as a date', async () => {
    const live = await open(setUp({ as_of: '2024-03-11', features: { days: "as_of - DATE '2024-03-01'" } }).spec);
    expect(await live.get([{ card: 'a', as_of: '2024-03-09' }])).toEqual([{ card: 'a', as_of: '2024-03-09', days: 8 }]);
    expect(await live.get([{ card: 'a' }])).toMatchObject([{ as_of: new Date().toISOString().slice(0, 10) }]);
    await expect(live.get([{ card: 'a', as_of: '2024-03-09 10:00' }])).rejects.toMatchObject({ code: 'type_mismatch' });
  });

  test.for([
    ["TIMESTAMP '2024-03-10'", {}],
    ['1710028800000', { unit: 'ms' }],
  ] as const)('is now under labels whose times are like %s', async ([value, more]) => {
    const labels = { source: { sql: `SELECT 'a' AS card, ${value} AS asked` }, time: { column: 'asked', ...more } };
    const live = await open(setUp({ as_of: undefined, labels }).spec);
    await live.add([justNow]);
    expect(await live.get([{ card: 'a' }, { card: 'a', asked: null }])).toMatchObject([{ n: 1 }, { n: 0 }]);
    await expect(live.get([{ card: 'a' }], { add: true })).rejects.toMatchObject({ code: 'invalid_argument' });
  });
});

describe('lookups and feature sets', () => {
  const withBoth = {
    lookups: { bank: { source: { sql: "SELECT 'b' AS card, 2.0::DOUBLE AS rate" }, keys: 'card' } },
    features: { spend: 'sum(amount * bank.rate)', rate: 'bank.rate' },
    feature_sets: [
      {
        name: 'logins',
        source: { sql: "SELECT 'a' AS card, TIMESTAMP '2024-03-10' AS paid_at" },
        features: { n: 'count(*)' },
      },
    ],
  };

  test("a lookup's new row reaches the events that came before it, and lasts", async () => {
    const { spec, state } = setUp(withBoth);
    const live = await open(spec, { state });
    expect(await live.get([payment(4)])).toMatchObject([{ spend: null, rate: null, n: 1 }]);
    await live.add([{ card: 'a', rate: 10 }], { to: 'bank' });
    await live.add([{ card: 'a', paid_at: '2024-03-10 01:00' }], { to: 'logins' });
    await expect(
      live.add(
        [
          { card: 'c', rate: 1 },
          { card: 'a', rate: 11 },
        ],
        { to: 'bank' },
      ),
    ).rejects.toThrow(/bank.*card = a/);
    const asked = [payment(4), payment(5, { card: 'c' })];
    const expected = [{ spend: 205, rate: 10, n: 2 }, { rate: null }];
    expect(await live.get(asked)).toMatchObject(expected);
    await live.close();
    expect(await (await open(spec, { state })).get(asked)).toMatchObject(expected);
    expect((await run({ source: path.join(state, 'lookups/bank') })).rows).toEqual([{ card: 'a', rate: 10 }]);
  });

  test('an unknown name is refused', async () => {
    await expect((await open(setUp(withBoth).spec)).add([], { to: 'login' })).rejects.toThrow('Did you mean `logins`');
  });
});

describe('types', () => {
  const VALUES = {
    big: '9007199254740993',
    wide: '170141183460469231731687303715884105::HUGEINT',
    money: '12345678901234567.891',
    single: '0.1::FLOAT',
    day: "DATE '1948-02-29'",
    zoned: "TIMESTAMPTZ '2024-10-31 00:30:00.000001Z'",
    far: "TIMESTAMP '9999-12-31 23:59:59.999999'",
    key: "UUID 'f47ac10b-58cc-4372-a567-0e02b2c3d479'",
    clock: "TIME '10:00:00.5'",
    pause: 'INTERVAL 36 HOUR',
    text: "'it''s \"😀\"'",
    tags: "['a', NULL]",
    nested: "{'a b': 1, 'c': [2.5]}",
  };

  test('every value comes through memory as it does through a run', async () => {
    const items = Object.entries(VALUES).map(([name, value]) => `${value} AS "${name}"`);
    const sql = (count: number): string =>
      `SELECT TIMESTAMP '2024-01-01' + to_hours(i) AS ts, ${items.join(', ')} FROM range(${count}) t(i)`;
    const features = Object.fromEntries(
      Object.keys(VALUES).flatMap((name) =>
        ['max', 'last', 'collect_list'].map((aggregate) => [`${aggregate}_${name}`, `${aggregate}("${name}")`]),
      ),
    );
    for (const name of ['big', 'wide', 'money', 'pause']) features[`sum_${name}`] = `sum(${name})`;
    const spec = (count: number): SpecInput => ({
      source: { sql: sql(count) },
      entity: ['key', 'big'],
      time: 'ts',
      as_of: 'each_row',
      features,
    });
    const [{ rows: given }, { rows: expected }] = [await run({ source: { sql: sql(3) } }), await run(spec(3))];
    expect(await (await open(spec(1))).get(given.slice(1), { add: true })).toEqual(expected.slice(1));
  });

  test.for([
    [{ amount: '1' }, 'type_mismatch', 'rows[1] has "1" in the column `amount`, which is DOUBLE'],
    [{ id: 1.5 }, 'type_mismatch', '1.5 in the column `id`'],
    [{ id: 2 ** 60 }, 'type_mismatch', 'lost digits'],
    [{ card: 7 }, 'type_mismatch', '7 in the column `card`'],
    [{ paid_at: '2024-02-30 10:00:00' }, 'type_mismatch', 'column `paid_at`'],
    [{ amuont: 1 }, 'unknown_column', 'Did you mean `amount`'],
    [{ AMOUNT: 1 }, 'duplicate_name', '`amount` twice'],
    [{ card: undefined }, 'missing_key', 'rows[1] lacks the column `card`'],
    [{ id: null }, 'missing_key', 'rows[1] has no id'],
  ] as const)('a row with %o is refused with the rest of its call', async ([change, code, words]) => {
    const live = await open(setUp().spec, { id: 'id' });
    await expect(live.add([payment(4), payment(5, change)])).rejects.toMatchObject({
      code,
      message: expect.stringContaining(words),
    });
    expect(await countOf(live)).toBe(1);
  });
});

describe('memory', () => {
  test('a time before the history is an error, and an event from the year 9999 changes nothing', async () => {
    const live = await open(setUp().spec, { history: '1d' });
    await live.add([payment(4, { paid_at: '9999-01-01' })]);
    expect(await live.get([payment(5, { paid_at: '2024-03-09 10:00:00' })])).toMatchObject([{ n: 0 }]);
    expect(await countOf(live)).toBe(1);
    await expect(live.get([payment(5, { paid_at: '2024-03-09 09:59:59' })])).rejects.toMatchObject({
      code: 'invalid_time',
    });
  });

  test.for([
    ['count(*)', '7d', 100],
    ['time_weighted_avg(amount)', '7d', 260],
    ['sum(amount)', 'last 2', 260],
  ] as const)('follows %s over %s, and not the uptime', async ([expr, windows, most]) => {
    const live = (await open(setUp({ features: { n: { expr, windows } } }).spec, { history: '1d' })) as LiveFeatures;
    for (let day = 0; day < 100; day++) {
      const cards = ['a', 'a', 'a', 'a', 'a', 'a', 'b', 'b', 'b', `only on ${day}`];
      await live.add(cards.map((card, at) => payment(at, { card, paid_at: dayAfter('2024-03-11', day + at / 24) })));
    }
    expect(live.statistics().events).toBeLessThan(most);
    if (expr === 'count(*)') expect(live.statistics().entities).toBeLessThan(14);
    const [idle] = await live.get([payment(0, { card: 'only on 0', paid_at: dayAfter('2024-03-11', 100) })]);
    expect(idle?.n).toBe(expr === 'count(*)' ? 0 : 1);
  });
});

test.for([
  [{ as_of: undefined, sliding: { every: '1d' } }, '`sliding`'],
  [{ as_of: undefined, panel: { unit: 'day' } }, '`panel`'],
  [{ as_of: undefined, frame: {} }, '`frame`'],
  [{ as_of: undefined, regroup: 'card' }, '`regroup`'],
  [{ as_of: undefined, features: { one: '1' } }, 'no `as_of`'],
  [{ as_of: '2024-03-11', rows: true, features: { inside: 'in_window()' } }, '`rows: true`'],
  [{ where: 'random() < 0.5' }, '`random`'],
] as const)('refuses %j by name', async ([more, words]) => {
  await expect(openLive(setUp(more).spec)).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringContaining(words),
  });
});

test('verify --live finds what differs, and what later events change', () => {
  const events = 'id,card,paid_at,amount\n1,a,2024-03-01,1\n2,a,2024-03-02,1\n3,a,2024-03-02,1\n';
  const verify = (more: object) => {
    const spec = JSON.stringify({ ...setUp(more).spec, source: 'events.csv' });
    return shell(folderWith({ 'events.csv': events, 'spec.json': spec }), 'windrow verify --live spec.json --sample 2');
  };
  expect(verify({ closed: 'right' })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/last 2 events[^]*1 answer changed[^]*OK: 2 features/),
  });
  expect(verify({ features: { noise: 'count(*) + random()' } })).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('DIFFERENT noise in 2 of 2 rows'),
  });
});

test.for(['each_row', '2024-04-01'])('verify --live compares with the very values of a run, as of %s', (as_of) => {
  const events = ['card,paid_at,x', ...[1, 2, 4, 9, 3].map((x, day) => `a,2024-03-0${day + 1},${1.7e12 + x}`)].join(
    '\n',
  );
  const spec = { source: 'events.csv', entity: 'card', time: 'paid_at', as_of, features: { slope: "trend(x, 'day')" } };
  const folder = folderWith({ 'events.csv': events, 'spec.json': JSON.stringify(spec) });
  expect(shell(folder, 'windrow verify --live spec.json --sample 2')).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('OK: 1 feature'),
  });
});
