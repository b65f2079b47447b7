import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import type { Spec } from '../../src/spec/schema.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { AWKWARD, explain, LABELS } from './payments.js';

const ids = { ids: 'collect_set(transaction_id)' };
const monthly = { from: '2024-03-01', to: '2024-06-01', every: '1mo' };
const frame = (bounds: object) => ({ frame: { partition_by: 'client_id', order_by: 'paid_at', ...bounds } });
const BY_ID = 'transaction_id';
const tied = { as_of: 'each_row', ties: 'ordered', time: 'paid_on' };

/** Each spec's `ids` lists the events that the compiler put in, and a column picks the row. */
const CASES: Record<string, [spec: object, column: string]> = {
  'one date': [{ as_of: '2024-06-03', windows: '2w' }, 'as_of'],
  'closed on the right': [{ as_of: ['2024-06-03', '2024-07-01'], windows: '2w', closed: 'right' }, 'as_of'],
  'an offset': [{ as_of: monthly, windows: '1mo offset 7d' }, 'as_of'],
  'to date, in a zone': [{ as_of: monthly, windows: 'qtd', time: 'zoned_at', timezone: 'Asia/Tokyo' }, 'as_of'],
  'a next window': [{ as_of: monthly, windows: 'next 30d' }, 'as_of'],
  'the next few': [{ as_of: monthly, windows: 'next 3', time: 'paid_on' }, 'as_of'],
  upcoming: [{ as_of: monthly, windows: 'upcoming 2w', time: 'booked_at', known_at: 'paid_at' }, 'as_of'],
  'business days': [{ as_of: monthly, windows: '15bd offset 1bd', holidays: ['2024-03-29', '2024-04-30'] }, 'as_of'],
  'the last few, tied': [{ as_of: monthly, windows: 'last 3', time: 'paid_on', known_at: 'booked_at' }, 'as_of'],
  'the last few, untied': [
    { as_of: monthly, windows: 'last 4', tiebreak: 'amount', where: 'amount IS NULL OR amount > 200' },
    'as_of',
  ],
  'known late': [{ as_of: monthly, windows: '30d', known_at: 'booked_at' }, 'as_of'],
  labels: [{ labels: LABELS, windows: '30d' }, 'decided_at'],
  'each row': [{ as_of: 'each_row', windows: '2w', closed: 'both' }, BY_ID],
  'ordered ties': [{ ...tied, windows: '2w', closed: 'right', where: 'amount > 200' }, BY_ID],
  'the next few of ordered ties': [{ ...tied, windows: 'next 2', tiebreak: 'country' }, BY_ID],
  'sliding days': [{ sliding: { every: '1d' }, windows: '7d', time: 'paid_on' }, 'window_end'],
  'sliding hours, in a zone': [{ sliding: { every: '6h' }, windows: '48h', timezone: 'Europe/Prague' }, 'window_end'],
  'a panel': [{ panel: { unit: 'quarter' } }, 'smvTime'],
  'a panel of weeks from Sunday': [
    { panel: { unit: 'week', week_start: 'Sunday' }, timezone: 'America/Lima' },
    'smvTime',
  ],
  'a rows frame': [frame({ start: -3, end: -1 }), BY_ID],
  'a range frame': [frame({ type: 'range', start: '-7d', end: '2d' }), BY_ID],
  'the default frame': [frame({}), BY_ID],
  'a group': [{ regroup: 'client_id', where: "country = 'CZ'" }, 'client_id'],
};

describe('why lists the events that the query used', () => {
  it.each(Object.entries(CASES))('%s', async (_, [settings, column]) => {
    const spec = { ...AWKWARD, ...settings, features: ids };
    const rows = (await run(spec as Spec)).rows.filter((row) => (row.ids as unknown[]).length > 0);
    for (const row of [rows[0], rows[rows.length >> 1], rows.at(-1)]) {
      const value = String(row?.[column]);
      const choice = column.endsWith('_id') ? { match: [`${column}=${value}`] } : { at: value };
      const answer = await explain(spec, 'ids', { entity: [String(row?.client_id)], ...choice });
      const listed = answer.parts[0]?.evidence[0]?.inside.map((event) => Number(event.transaction_id));
      expect(answer.row.ids).toEqual(row?.ids);
      expect(listed?.sort((a, b) => a - b)).toEqual(row?.ids);
    }
  });
});

it('why spells the anchor in a failed condition as the spec does', async () => {
  const where = 'amount < anchor(amount) AND hour(paid_at) < hour(anchor())';
  const spec = { ...AWKWARD, as_of: 'each_row', timezone: 'Asia/Tokyo', features: { ids: { expr: ids.ids, where } } };
  const row = (await run(spec as Spec)).rows.findLast((one) => (one.ids as unknown[]).length > 3);
  const answer = await explain(spec, 'ids', {
    entity: [String(row?.client_id)],
    match: [`${BY_ID}=${String(row?.[BY_ID])}`],
  });
  const [evidence] = answer.parts[0]?.evidence ?? [];
  expect(evidence?.count).toBe((row?.ids as unknown[]).length);
  expect(evidence?.outside.map(({ reason }) => reason)).toEqual(
    expect.arrayContaining(['fails amount < anchor(amount)', expect.stringContaining('(anchor())')]),
  );
});

const EVENTS = `shop,sold_at,booked_at,amount,kind
a,2024-01-02 23:59:59,2024-01-03 00:00:00,1,cash
a,2024-01-03 00:00:00,2024-01-03 00:00:00,2,cash
a,2024-01-04 10:00:00,2024-01-04 10:00:00,4,card
a,2024-01-05 10:00:00,2024-01-05 10:00:00,,cash
a,2024-01-06 10:00:00,2024-01-10 00:00:00,8,cash
a,2024-01-07 10:00:00,2024-01-07 10:00:00,16,test
a,2024-01-09 10:00:00,2024-01-09 10:00:00,32,cash
a,2024-01-10 00:00:00,2024-01-10 00:00:00,64,cash
b,2024-01-08 10:00:00,2024-01-08 10:00:00,128,cash
`;
const SPEC = `source: events.csv
entity: shop
time: sold_at
known_at: booked_at
where: kind <> 'test'
as_of: 2024-01-10
windows: 7d
features:
  cash: sum(amount) FILTER (WHERE kind = 'cash')
  half: {expr: cash / 2, default: 0}
`;
const ask = (words: string) =>
  shell(folderWith({ 'events.csv': EVENTS, 'spec.yaml': SPEC }), `windrow why spec.yaml ${words}`);

describe('windrow why', () => {
  it('shows the formulas, the edges and every kind of reason', () => {
    expect(ask('half --entity a').stdout).toMatchInlineSnapshot(`
      "Row: shop a, as_of 2024-01-10

      half = 17
        Formula: cash / 2
        Instead of NULL: 0
        With: cash = 34

      cash = 34
        Formula: sum(amount) FILTER (WHERE kind = 'cash')
        Window 7d: 2024-01-03 00:00:00 <= sold_at < 2024-01-10 00:00:00
        Known in time: booked_at < 2024-01-10 00:00:00

        2 events went in:
        sold_at              booked_at            amount  kind
        ───────────────────  ───────────────────  ──────  ────
        2024-01-03T00:00:00  2024-01-03T00:00:00       2  cash
        2024-01-09T10:00:00  2024-01-09T10:00:00      32  cash

        6 events stayed out:
        reason                sold_at              booked_at            amount  kind
        ────────────────────  ───────────────────  ───────────────────  ──────  ────
        too early             2024-01-02T23:59:59  2024-01-03T00:00:00       1  cash
        fails kind = 'cash'   2024-01-04T10:00:00  2024-01-04T10:00:00       4  card
        amount is NULL        2024-01-05T10:00:00  2024-01-05T10:00:00    NULL  cash
        not known yet         2024-01-06T10:00:00  2024-01-10T00:00:00       8  cash
        fails kind <> 'test'  2024-01-07T10:00:00  2024-01-07T10:00:00      16  test
        too late              2024-01-10T00:00:00  2024-01-10T00:00:00      64  cash
      "
    `);
  });

  it.each([
    ['csh --entity a', 'Did you mean `cash`?'],
    ['cash', 'Write --entity <shop>.'],
    ['cash --entity z', 'Some that have one: a; b.'],
    ['cash --entity "a\' OR true --"', 'There is no row for shop'],
    ['cash --entity a --at 2024-01-11', 'Nearest in `as_of`: 2024-01-10. To compute another time, use --as-of.'],
    ['cash --entity a --at soon', 'is not a date or time'],
    ['cash --entity a --match colour=red', 'no column `colour`'],
    ['cash --entity a --step 2', 'There is no step 2'],
  ])('refuses %s', (words, message) => {
    expect(ask(words)).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
  });
});

describe('why', () => {
  it('finds a feature set by its own key and source', async () => {
    const set = { source: AWKWARD.source, entity: 'terminal_id', windows: '90d', features: { busy: 'count(*)' } };
    const spec = { ...AWKWARD, as_of: 'each_row', windows: '7d', features: ids, feature_sets: [set] };
    const row = (await run(spec as Spec)).rows.findLast(({ busy }) => Number(busy) > 2);
    const options = { entity: [String(row?.terminal_id)], match: [`transaction_id=${row?.transaction_id}`] };
    expect((await explain(spec, 'busy', options)).parts[0]?.evidence[0]?.count).toBe(row?.busy);
  });

  it('reaches every step of a chain, and features that are dropped', async () => {
    const steps = [
      { panel: { unit: 'month' }, features: { n: 'count(*)' } },
      { frame: { partition_by: 'client_id', order_by: 'smvTime' }, features: { before: 'lag(n)' }, drop: 'n' },
    ];
    const later = await explain({ ...AWKWARD, steps }, 'before', { entity: ['2'], at: '2024-05' });
    const earlier = await explain({ ...AWKWARD, steps }, 'n', { entity: ['2'], at: 'M202404' });
    expect(later.earlier.map(({ name }) => name)).toEqual(['n']);
    expect(later.parts[0]?.evidence[0]?.inside).toMatchObject([{ smvTime: 'M202404', n: later.row.before }]);
    expect(earlier.parts[0]?.evidence[0]?.count).toBe(later.row.before);
  });

  it('keeps to one group of `group_by`', async () => {
    const spec = { ...AWKWARD, as_of: '2024-12-01', group_by: 'category', features: { n: 'count(*)' } };
    const { row, parts, matching } = await explain(spec, 'n', { entity: ['1'], match: ['category=fuel'] });
    expect([row.category, matching, parts[0]?.evidence[0]?.count]).toEqual(['fuel', 1, row.n]);
  });

  it('judges the row itself for `in_window()`', async () => {
    const spec = { ...AWKWARD, as_of: '2024-06-01', rows: true, windows: '30d', features: { recent: 'in_window()' } };
    const { rows } = await run(spec as Spec);
    for (const recent of [true, false]) {
      const match = [`transaction_id=${rows.find((row) => row.recent === recent)?.transaction_id}`];
      expect((await explain(spec, 'recent', { match })).parts[0]?.evidence[0]?.count).toBe(Number(recent));
    }
  });

  it('does not round a key', async () => {
    const spec = { ...AWKWARD, as_of: '2024-12-01', features: ids };
    await expect(explain(spec, 'ids', { entity: ['1.5'] })).rejects.toThrow('There is no row for client_id 1.5');
  });
});

it('shows the events that come right after the next few', () => {
  const events = ['k,t', ...[1, 2, 3, 4, 5, 6].map((day) => `1,2024-01-0${day}`)].join('\n');
  const spec = '{source: e.csv, entity: k, time: t, as_of: 2024-01-02, windows: next 1, features: {n: count(*)}}';
  const { stdout } = shell(folderWith({ 'e.csv': events, 'spec.yaml': spec }), 'windrow why spec.yaml n --entity 1');
  expect(stdout.match(/(?<=not among.*)2024-01-0\d/g)).toEqual(['2024-01-03', '2024-01-04']);
});
