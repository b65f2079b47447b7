import { expect, test } from 'vitest';
import { evaluate } from './evaluate.js';
import type { Spec } from './spec.js';
import { parseTime, type Value } from './values.js';

// Values worked out on paper, so that the reference does not rest on its agreement with the compiler alone.

/** The feature values, row by row, for events of one entity whose `i` is 1, 2, 4, 8 and so on. */
function featuresOf(times: string[], step: Partial<Spec>): Value[] {
  const rows = times.map((time, index) => ({ ts: parseTime(time), i: 2 ** index }));
  const spec = {
    source: { table: 'events' },
    entity: [],
    time: 'ts',
    features: { 's_{window}': { expr: 'sum(i)' } },
    ...step,
  };
  const result = evaluate({
    spec,
    tables: { events: { types: { ts: 'TIMESTAMP', i: 'INTEGER' }, rows } },
    typed: true,
  });
  return result.rows.flatMap((row) => result.features.map((name) => row[name] ?? null));
}

const THREE_MIDNIGHTS = ['2024-03-04 00:00:00', '2024-03-05 00:00:00', '2024-03-06 00:00:00'];

test.for([
  ['left', [1, 2, 1]],
  ['right', [2, 4, 3]],
  ['both', [3, 4, 3]],
  ['none', [null, 2, 1]],
] as const)('closed: %s', ([closed, sums]) => {
  expect(featuresOf(THREE_MIDNIGHTS, { as_of: '2024-03-05', windows: ['1d', 'next 1d', 'wtd'], closed })).toEqual(sums);
});

test('a day is 23 hours long when the clocks go forward', () => {
  const times = ['2024-03-30 10:30:00Z', '2024-03-30 11:00:00Z'];
  const step = { as_of: '2024-03-31 12:00:00', timezone: 'Europe/Prague', windows: ['1d', '24h'] };
  expect(featuresOf(times, step)).toEqual([2, 3]);
});

test('a repeated wall-clock time is the later one', () => {
  const times = ['2021-10-31 00:15:00Z', '2021-10-31 01:15:00Z'];
  expect(featuresOf(times, { as_of: '2021-10-31 02:30:00', timezone: 'Europe/Prague', windows: ['1h'] })).toEqual([2]);
});

test('sliding rows run until the longest window is empty', () => {
  expect(featuresOf(THREE_MIDNIGHTS, { sliding: { every: '1d' }, windows: ['2d'] })).toEqual([1, 3, 6, 4]);
});

test('a panel of weeks starts them on the given day', () => {
  const step: Partial<Spec> = { panel: { unit: 'week', week_start: 'Wednesday' }, features: { s: { expr: 'sum(i)' } } };
  expect(featuresOf(THREE_MIDNIGHTS, step)).toEqual([3, 4]);
});

test('a descending range looks at greater values first', () => {
  const step: Partial<Spec> = {
    frame: { order_by: ['i desc'], type: 'range', start: -1 },
    features: { s: { expr: 'sum(i)' } },
  };
  expect(featuresOf(THREE_MIDNIGHTS, step)).toEqual([3, 2, 4]);
});
