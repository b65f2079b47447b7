import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { compile, loadSpec, type SpecInput, toSql } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { connection, problems, values } from './support.js';

// The 8th of March 2024 is a Friday.
await connection.run(`
  CREATE TABLE stays AS FROM (VALUES
    (DATE '2024-03-06', DATE '2024-03-01', 1),
    (DATE '2024-03-07', DATE '2024-03-01', 10),
    (DATE '2024-03-09', DATE '2024-03-01', 100),
    (DATE '2024-03-12', DATE '2024-03-11', 1000),
    (DATE '2024-03-13', DATE '2024-03-01', 10000),
    (DATE '2025-03-13', DATE '2024-03-01', 100000)
  ) AS t(day, booked, x)`);

const features = { 'x_{window}': 'sum(x)' };
const stays = { source: { table: 'stays' }, entity: [], time: 'day', as_of: ['2024-03-11', '2024-03-12'], features };
const onMonday = async (spec: object, options?: object) => (await values({ ...stays, ...spec }, options))[0]?.slice(1);

describe.each(PLAN_NAMES)('under the plan %s', (plan) => {
  it('windows look ahead by count, without end, or at what is known', async () => {
    const windows = ['next 1', 'next 2', 'next all', 'next 1w', 'upcoming 1w'];
    expect(await onMonday({ windows, known_at: 'booked' }, { plan })).toEqual([1000, 11000, 111000, 11000, 10000]);
  });

  it('business days pass over weekends and holidays', async () => {
    const windows = ['1bd', '2 business days', '1bd offset 1bd', 'next 2bd'];
    expect(await onMonday({ windows }, { plan })).toEqual([100, 110, 10, 1000]);
    expect(await onMonday({ windows, holidays: ['2024-03-08', '2024-03-12'] }, { plan })).toEqual([110, 111, 1, 11000]);
  });
});

it('only `next` windows make targets', () => {
  const spec = { ...stays, known_at: 'booked', windows: ['next 3', 'next all', 'upcoming 5bd'] } as SpecInput;
  expect(compile(spec).features.map(({ name, target }) => [name, target])).toEqual([
    ['x_next_3', true],
    ['x_next_all', true],
    ['x_upcoming_5bd', false],
  ]);
});

it('a run and the printed SQL read holidays from a file beside the spec', async () => {
  const folder = folderWith({
    'closed.csv': 'day\n2024-03-08\n',
    'spec.json': JSON.stringify({ ...stays, windows: '1bd', holidays: 'closed.csv' }),
  });
  const spec = loadSpec(path.join(folder, 'spec.json'));
  expect(await onMonday(spec)).toEqual([110]);
  expect((await connection.runAndReadAll(toSql(spec))).getRowsJS()[0]?.slice(1)).toEqual([110n]);
});

it('the printed SQL stops where it cannot find enough business days', async () => {
  const holidays = { sql: "SELECT DATE '2024-01-01' + CAST(n AS INTEGER) FROM range(100) AS t(n)" };
  const spec = { ...stays, windows: '1bd', holidays } as SpecInput;
  expect(await onMonday(spec)).toEqual([111]);
  await expect(connection.run(toSql(spec))).rejects.toThrow('The holidays leave fewer');
});

it.each([
  [{ windows: 'upcoming 7d' }, 'needs `known_at`'],
  [{ windows: 'next 0' }, 'must count from 1'],
  [{ windows: '0bd' }, 'holds no time'],
  [{ windows: '1bd', holidays: ['2024-02-30'] }, 'There is no 2024-02-30'],
  [{ windows: '1bd', holidays: { table: 'stays' } }, 'exactly one date column'],
  [{ as_of: undefined, sliding: {}, windows: 'next all' }, 'Every window end'],
  [{ as_of: undefined, sliding: { every: '2d' }, windows: '4bd' }, 'divides a day'],
])('refuses %j', async (spec, message) => {
  expect(await problems({ ...stays, ...spec })).toMatchObject([{ message: expect.stringContaining(message) }]);
});

it.each(['2024-03-08', { table: 'closed' }])(
  'the SQL of business days stays short with the holidays %j',
  (holidays) => {
    const sizeOf = (windows: string) =>
      toSql({
        ...stays,
        timezone: 'Atlantic/Azores',
        time: { column: 'day', type: 'TIMESTAMPTZ' },
        holidays,
        windows,
      } as SpecInput).length;
    expect(sizeOf('3bd offset 1bd')).toBeLessThan(3 * sizeOf('3bd'));
  },
);
