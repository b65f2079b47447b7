import { describe, expect, it } from 'vitest';
import { sameValue } from '../../src/tools/verify/findings.js';
import { passed } from '../../src/tools/verify/verdict.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { audit, AWKWARD, LABELS, PAYMENTS } from './payments.js';

const features = { n: 'count(*)', spend: 'sum(amount)', spread: 'stddev(amount)', latest: 'last_n(category, 2)' };
const monthly = { from: '2024-03-01', to: '2024-09-01', every: '1mo' };
const byClient = (order_by?: string, more = {}) => ({ partition_by: 'client_id', order_by, ...more });
const months = { panel: { unit: 'month' }, features: { n: 'count(*)' } };

const SOUND: Record<string, object> = {
  'one date': { as_of: '2024-06-03', windows: '30d', features },
  'dates, closed on both sides': {
    as_of: { ...monthly, from: '2024-03-04', every: '1w' },
    closed: 'both',
    windows: '30d',
    features,
  },
  'times in a zone': {
    as_of: ['2024-06-01 12:00', '2024-10-27 02:30'],
    time: 'zoned_at',
    timezone: 'Europe/Prague',
    features,
  },
  'known late, by group': { as_of: monthly, known_at: 'booked_at', group_by: 'category', windows: 'last 3', features },
  upcoming: { as_of: monthly, time: 'booked_at', known_at: 'paid_at', windows: 'upcoming 2w', features },
  'business days': { as_of: monthly, windows: '15bd', holidays: '2024-03-29', features },
  'ordered ties': {
    as_of: 'each_row',
    ties: 'ordered',
    entity: 'country',
    time: 'paid_on',
    windows: 'last 3',
    features,
  },
  'no entity': { entity: [], as_of: monthly, windows: '7d', features },
  labels: { labels: LABELS, windows: '90d', features },
  'each row, known late': { as_of: 'each_row', known_at: 'booked_at', closed: 'right', windows: '30d', features },
  'feature sets': {
    as_of: 'each_row',
    features,
    feature_sets: [
      { entity: 'terminal_id', features: { busy: 'count(*)' } },
      { ...LABELS, features: { decisions: 'count(*)' } },
    ],
  },
  'sliding days': { sliding: { every: '1d' }, time: 'paid_on', windows: '7d', features },
  'sliding over all time': { sliding: { every: '12h' }, timezone: 'Asia/Kolkata', features },
  'a panel': { panel: { unit: 'week' }, features },
  'a panel known late': { panel: { unit: 'week', fill: false }, known_at: 'booked_at', features },
  'a frame': { frame: byClient('paid_at', { start: -3 }), features },
  'a frame over dates': {
    time: 'paid_on',
    frame: byClient('paid_on'),
    features: { n: 'count(*)', nth: 'row_number()' },
  },
  'each row of dates': { time: 'paid_on', as_of: 'each_row', closed: 'both', windows: '7d', features },
  'a lag over a panel': {
    steps: [months, { frame: byClient('smvTime'), features: { before: 'lag(n)', nth: 'row_number()' } }],
  },
  'a rank within each period': {
    steps: [
      { ...months, panel: { unit: 'month', fill: false } },
      { frame: { partition_by: 'smvTime', order_by: 'n' }, features: { place: 'percent_rank()' } },
    ],
  },
  'a frame before an anchor': {
    steps: [
      { frame: byClient('paid_at'), features: { before: 'lag(amount)' } },
      { as_of: monthly, features: { total: 'sum(before)' } },
    ],
  },
  'a time that a step makes': {
    steps: [{ features: { day: 'CAST(paid_at AS DATE)' } }, { as_of: monthly, time: 'day', features }],
  },
  'repeated rows, regrouped': {
    steps: [
      { sliding: { every: '1d' }, windows: '7d' },
      { regroup: ['client_id', 'window_end'], features },
    ],
  },
  'a dropped anchor': { as_of: monthly, features, drop: ['as_of', 'client_id'] },
};

const LEAKY: Record<string, [spec: object, leaking: string[], cause: string]> = {
  'a mean over all time, aggregated later': [
    {
      steps: [
        { frame: byClient(), features: { usual: 'avg(amount)' } },
        { labels: LABELS, where: 'true', features: { n: 'count(*)', large: 'sum(amount / usual)' } },
      ],
    },
    ['large'],
    'it is made from usual in step 1, and there its frame has no `order_by`',
  ],
  'a mean over other clients': [
    { frame: { partition_by: 'category' }, features: { usual: 'avg(amount)', twice: 'amount * 2' } },
    ['usual'],
    'its frame has no `order_by`',
  ],
  'a rank among clients who are yet to come': [
    { steps: [months, { frame: { partition_by: 'smvTime', order_by: 'n' }, features: { place: 'rank()' } }] },
    ['place'],
    'a filled panel lists entities before their first event',
  ],
  'a month dated by its start': [
    {
      steps: [
        months,
        { features: { start: 'smvTimeToTimestamp(smvTime)' } },
        { as_of: '2024-06-10', time: 'start', features: { total: 'sum(n)' } },
      ],
    },
    ['total'],
    '',
  ],
  'rows regrouped without their window': [
    {
      steps: [
        { as_of: '2024-06-01', rows: true, features: { past: 'in_window()' } },
        { regroup: 'client_id', features: { n: 'count(*)', m: 'count_if(past)' } },
      ],
    },
    ['n'],
    '`regroup`',
  ],
};

describe('verify', () => {
  it.each(Object.entries(SOUND))('passes %s', async (_, settings) => {
    const verdict = await audit({ ...AWKWARD, ...settings });
    expect(verdict.faults).toEqual([]);
    expect(verdict.backward).toBeGreaterThan(0);
    expect(verdict.rows - verdict.absent.length).toBeGreaterThanOrEqual(5);
    expect(passed(verdict)).toBe(true);
  });

  it.each(Object.entries(LEAKY))('catches %s', async (_, [settings, leaking, cause]) => {
    const verdict = await audit({ ...PAYMENTS, ...settings });
    expect(verdict.faults.map(({ name, kind }) => [name, kind])).toEqual(leaking.map((name) => [name, 'leak']));
    expect(verdict.faults[0]?.cause ?? '').toContain(cause);
    expect(passed(verdict)).toBe(false);
  });

  it.each([
    [
      'a lead, aggregated later',
      {
        steps: [
          { frame: byClient('paid_at'), features: { after: 'lead(amount)' } },
          { as_of: monthly, features: { n: 'count(*)', x: 'sum(after)' } },
        ],
      },
      'it derives from after',
    ],
    [
      'a descending frame',
      { frame: byClient('paid_at desc'), features: { twice: 'amount * 2', x: 'count(*)' } },
      'its frame puts later rows first',
    ],
  ])('names %s as a target', async (_, settings, how) => {
    expect((await audit({ ...PAYMENTS, ...settings })).forward).toEqual([{ name: 'x', how }]);
  });

  it('names what looks forward, and passes the rest', async () => {
    const steps = [
      {
        as_of: 'each_row',
        features: { n: 'count(*)', soon: { expr: 'count(*)', windows: 'next 7d' }, any_soon: 'soon > 0' },
      },
      {
        frame: byClient('paid_at', { start: -1, end: 1 }),
        features: { around: 'sum(amount)', before: 'lag(amount)', after: 'lead(amount)' },
      },
    ];
    const verdict = await audit({ ...PAYMENTS, steps });
    expect(verdict.forward).toEqual([
      { name: 'soon', how: 'its window is next 7d' },
      { name: 'any_soon', how: 'it derives from soon' },
      { name: 'around', how: 'its frame has following rows' },
      { name: 'after', how: '`lead` reads a following row' },
    ]);
    expect([verdict.backward, passed(verdict)]).toEqual([2, true]);
  });

  it('fails rows that were chosen with hindsight', async () => {
    const steps = [
      { frame: byClient(), features: { ever: 'count(*)' } },
      { where: 'ever > 100', as_of: '2024-03-01', features },
    ];
    const verdict = await audit({ ...PAYMENTS, steps });
    expect([verdict.absent.length > 0, verdict.absentBecause, passed(verdict)]).toEqual([true, undefined, false]);
  });

  it.each([{ as_of: 'each_row' }, { sliding: {} }])(
    'takes the rounding of large values for no fault under %j',
    async (anchor) => {
      const x = '1e9 + amount / 1000';
      const large = { s: `stddev(${x})`, z: `(last(${x}) - avg(${x})) / s`, rest: `sum(${x}) - 1e9 * count(*)` };
      expect((await audit({ ...PAYMENTS, ...anchor, windows: '30d', features: large })).faults).toEqual([]);
    },
  );

  it('finds a leak in the spread of large values', async () => {
    const { faults } = await audit({ ...PAYMENTS, frame: byClient(), features: { s: 'stddev(1e9 + amount / 1000)' } });
    expect(faults).toMatchObject([{ name: 's', kind: 'leak' }]);
  });

  it('lists no internal column', async () => {
    const steps = [
      { as_of: monthly, features: { n: 'count(*)', x: { expr: 'count(*)', windows: 'next 7d' } } },
      { regroup: 'client_id', features: { most: 'max(x)' } },
    ];
    const { forward } = await audit({ ...PAYMENTS, complete_until: 'last_event', steps });
    expect(forward.map(({ name }) => name)).toEqual(['x']);
  });

  it('does not call chance a leak', async () => {
    const { faults } = await audit({ ...PAYMENTS, as_of: monthly, features: { noise: 'count(*) + random()' } });
    expect(faults).toMatchObject([{ name: 'noise', kind: 'unstable', count: 12 }]);
  });

  it('says what it could not audit', async () => {
    const steps = [
      { as_of: monthly, features },
      { regroup: 'client_id', features: { most: 'max(n)' } },
    ];
    expect((await audit({ ...AWKWARD, steps })).limits).toEqual([
      "The rows have no time after step 1, so that step's output was audited.",
      'The query in `source` was cut by its result, so a leak inside it does not show.',
    ]);
    expect((await audit({ ...PAYMENTS, as_of: '2030-01-01', features })).limits.join()).toContain('nothing was cut');
    await expect(audit({ ...PAYMENTS, regroup: 'client_id', features })).rejects.toThrow('nowhere to cut');
    await expect(audit({ ...PAYMENTS, as_of: '2000-01-01', features })).rejects.toThrow('nothing to verify');
  });

  it.each([
    [0.1 + 0.2, 0.3, 'DOUBLE', true],
    [1.000001, 1, 'DOUBLE', false],
    [1e12 + 1, 1e12, 'BIGINT', false],
    [NaN, NaN, 'DOUBLE', true],
    [Infinity, 1, 'DOUBLE', false],
    [null, 0, 'DOUBLE', false],
    [[1], [1, 2], 'INTEGER[]', false],
  ])('compares %o with %o as %s: %s', (one, other, type, same) => expect(sameValue(one, other, type)).toBe(same));
});

it('windrow verify exits 1 and shows both values of a leak', () => {
  const folder = folderWith({
    'events.csv': 'shop,day,amount\na,2024-01-01,10\na,2024-01-20,30\n',
    'spec.yaml': `{source: events.csv, entity: shop, time: day, steps: [
      {frame: {partition_by: shop}, features: {usual: avg(amount)}},
      {as_of: 2024-01-10, features: {n: count(*), ratio: sum(amount / usual)}}]}`,
  });
  const { status, stdout, stderr } = shell(folder, 'windrow verify spec.yaml');
  expect(stdout).toContain(
    'LEAK ratio differs in 1 of 1 row\n  shop a, as_of 2024-01-10: 0.5, but 1 without later events',
  );
  expect([status, stderr]).toEqual([1, 'error[invalid_data]: 1 of 2 backward features differs.\n']);
});
