import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { folderWith } from '../engine/folders.js';
import { ORDERS, problems, result, values } from './support.js';

const rowsOf = (columns: string, ...rows: string[]) => ({
  sql: `FROM (VALUES ${rows.map((row) => `(${row})`).join(', ')}) AS v(${columns})`,
});
const lastColumn = (rows: unknown[][]) => rows.map((row) => row.at(-1));

describe.each(['DATE', 'TIMESTAMP', 'TIMESTAMPTZ', 'TIMESTAMP_NS'])('an infinite %s', (type) => {
  const times = ['-infinity', '2024-01-01', '2024-01-03', 'infinity'];
  const source = rowsOf('t, x', ...times.map((time, index) => `${type} '${time}', ${10 ** index}`));
  const events = { source, entity: [], time: 't' };

  it.each(PLAN_NAMES)('is in no window and sees none under the plan %s', async (plan) => {
    const spec = { ...events, as_of: 'each_row', closed: 'both', features: { total: 'sum(x)' } };
    expect(lastColumn(await values(spec, { plan }))).toEqual([null, 10, 110, null]);
  });

  it('is counted with the NULL times, and does not stretch a panel', async () => {
    const { rows, warnings } = await result({ ...events, panel: { unit: 'month' }, features: { total: 'sum(x)' } });
    expect(rows).toEqual([{ smvTime: 'M202401', total: 110 }]);
    expect(warnings).toEqual([expect.stringContaining('2 events have a NULL `t`')]);
  });

  it('keeps its place in a frame, and its value in an expression', async () => {
    const frame = { order_by: 't', type: 'range', start: '-7d' };
    expect(lastColumn(await values({ source, frame, features: { total: 'sum(x)' } }))).toEqual([1, 10, 110, 1000]);
    const open = await values({ source, features: { open: "t > DATE '2025-01-01'" } });
    expect(lastColumn(open)).toEqual([false, false, false, true]);
  });
});

describe.each([
  [
    'TIMESTAMP_NS',
    't',
    ["TIMESTAMP_NS '1969-12-31 23:59:59.999999900'", "TIMESTAMP_NS '1969-12-31 23:59:59.999999100'"],
  ],
  ['epoch numbers', { column: 't', unit: 'ns' }, ['-100', '-900']],
])('nanoseconds as %s', (_, time, [later, earlier]) => {
  const events = { source: rowsOf('t, x', `${later}, 2`, `${earlier}, 9`), entity: [], time };

  it.each(PLAN_NAMES)('order events under the plan %s', async (plan) => {
    const features = { a: 'first(x)', b: 'collect_list(x)', c: { expr: 'sum(x)', windows: 'last 1' } };
    const rows = await values({ ...events, as_of: ['1970-01-01', '1970-01-02'], features }, { plan });
    expect(rows[0]).toEqual(['1970-01-01', 9, [9, 2], 2]);
  });

  it.each([{}, { type: 'range', start: '-1d' }, { type: 'range', start: '-1mo' }])(
    'order the frame %j',
    async (bounds) => {
      const rows = await values({ ...events, frame: { order_by: 't', ...bounds }, features: { total: 'sum(x)' } });
      expect(rows.map((row) => row.slice(1))).toEqual([
        [2, 11],
        [9, 9],
      ]);
    },
  );

  it('are warned of where a window has edges', async () => {
    const { warnings } = await result({ ...events, as_of: 'each_row', features: { n: 'count(*)' } });
    expect(warnings).toEqual([expect.stringContaining('`t` has nanoseconds')]);
  });
});

it('warns of nanoseconds in a text file', async () => {
  const source = path.join(folderWith({ 'e.csv': 't,x\n2024-03-01 10:00:00.000000100,9\n' }), 'e.csv');
  const { warnings } = await result({ source, frame: { order_by: 't' }, features: { total: 'sum(x)' } });
  expect(warnings).toEqual([expect.stringContaining('`t` has nanoseconds')]);
});

it('a frame in days follows the calendar, and holds no later instant of a repeated hour', async () => {
  // Prague's clock shows 02:30 on the day before, then 02:45 and 02:15.
  const instants = ['2024-10-26 00:30', '2024-10-27 00:45', '2024-10-27 01:15'];
  const rows = await values({
    source: rowsOf('t, x', ...instants.map((time, index) => `TIMESTAMPTZ '${time}:00Z', ${10 ** index}`)),
    timezone: 'Europe/Prague',
    frame: { order_by: 't', type: 'range', start: '-1d' },
    features: { total: 'sum(x)' },
  });
  expect(lastColumn(rows)).toEqual([1, 10, 111]);
});

describe('a sliding step with too many rows is refused', () => {
  const source = rowsOf(
    'who, t',
    "1, TIMESTAMP '2024-01-01'",
    "1, TIMESTAMP '2024-01-02'",
    "2, TIMESTAMP '2024-01-09'",
  );
  const sliding = { source, entity: 'who', time: 't', sliding: {} };
  const features = { n: 'count(*)' };

  it.each([
    [{ windows: '7d', features }, 15],
    [{ windows: '7d' }, 21],
    [{ windows: 'all', features }, 10],
    [{ windows: '7d', features, sliding: { to: '2024-01-03' } }, 3],
  ])('just past the limit, for %j', async (step, rows) => {
    expect(await values({ ...sliding, ...step, limits: { rows } })).toHaveLength(rows);
    expect(await problems({ ...sliding, ...step, limits: { rows: rows - 1 } })).toMatchObject([
      { code: 'limit_exceeded', hint: expect.stringContaining(`{rows: ${rows}}`) },
    ]);
  });

  it('by default', async () => {
    const spec = {
      source: 'fixtures/transactions.parquet',
      entity: 'client_id',
      time: 'paid_at',
      windows: '1d',
      features,
    };
    expect(await problems({ ...spec, sliding: { every: '1s' } })).toMatchObject([
      { message: expect.stringMatching(/about 1,\d{3},\d{3},\d{3} rows/) },
    ]);
  });
});

it.each([{ sliding: { every: '1s' } }, { panel: { unit: 'day' }, limits: { periods: 9 } }])(
  'a limit that only the data can exceed says how to raise it under %j',
  async (anchor) => {
    expect(await problems({ ...ORDERS, ...anchor, features: { n: 'count(*)' } })).toMatchObject([
      { code: 'engine_failed', hint: expect.stringContaining('`limits: {') },
    ]);
  },
);
