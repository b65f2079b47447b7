import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { problems, result, values } from './support.js';

const BALANCES = {
  source: {
    sql: `SELECT k, CAST('2024-03-01 ' || t AS TIMESTAMP) AS t, CAST('2024-03-01 ' || known AS TIMESTAMP) AS known, x
      FROM (VALUES (1, '08:00', '08:00', 10), (1, '09:30', '11:00', 30), (1, '09:45', '09:45', 50), (1, '10:30', '10:30', 90),
        (2, '07:00', '07:00', 7), (3, '09:30', '09:30', 2), (3, '09:40', '09:40', NULL), (3, '09:50', '09:50', 8))
        AS v(k, t, known, x)`,
  },
  entity: 'k',
  time: 't',
  as_of: ['2024-03-01 10:00', '2024-03-01 11:00'],
  windows: '1h',
  features: { level: 'time_weighted_avg(x)' },
};

describe('time_weighted_avg', () => {
  it.each([
    ['carries the last value in', {}, [25, 70, 7, 7, 4, 8]],
    ['passes over what was not known', { known_at: 'known' }, [20, 70, 7, 7, 4, 8]],
    ['ends where a window with an offset does', { windows: '30m offset 30m' }, [10, 50, 7, 7, null, 8]],
    ['looks ahead', { windows: 'next 1h' }, [70, 90, 7, 7, 8, 8]],
    ['starts at the first of the last events', { windows: 'last 2' }, [40, 66, 7, 7, 8, 8]],
    ['makes no entity active', { entities: 'active' }, [25, 70, 4]],
  ])('%s', async (_, settings, expected) => {
    for (const plan of PLAN_NAMES)
      expect((await result({ ...BALANCES, ...settings }, { plan })).rows.map(({ level }) => level)).toEqual(expected);
  });

  it('is refused without a window', async () => {
    const { source, time, features } = BALANCES;
    expect(await problems({ source, time, regroup: 'k', features })).toMatchObject([{ code: 'no_anchor' }]);
  });
});

const CALLS = {
  source: {
    sql: `SELECT 1 AS k, TIMESTAMP '2024-01-01' + to_days(i) AS t, t + to_hours(hours) AS ended, to_months(i) + to_days(1) AS term,
      kind, price FROM (VALUES (1, 1, 'a', 0.10), (2, 2, 'a', 0.20), (3, 48, 'b', 4.00), (4, NULL, 'c', NULL)) AS v(i, hours, kind, price)`,
  },
  entity: 'k',
  time: 't',
  as_of: ['2024-01-02', '2024-02-01'],
  entities: 'all',
};

describe.each(['auto', 'plain', 'tiles'] as const)('under the plan %s', (plan) => {
  it.each([
    ['sum(ended - t)', '2 days 03:00:00'],
    ['sum(t - ended)', '-2 days -03:00:00'],
    ['avg(ended - t)', '17:00:00'],
    ['min(ended - t)', '01:00:00'],
    ['max(ended - t)', '2 days'],
    ['median(ended - t)', '02:00:00'],
    ['quantile(ended - t, 0.25)', '01:30:00'],
    ['sum(term)', '10 months 4 days'],
    ['median(term)', '76 days'],
    ['CAST(histogram(kind, price) AS VARCHAR)', '{a=0.30, b=4.00}'],
    ['weighted_avg(price, 0)', null],
    ['geomean(price - 0.1)', 0],
    ['geomean(price - 1)', null],
  ])('%s is %j, and NULL over no events', async (value, expected) => {
    const rows = await values({ ...CALLS, features: { value } }, { plan });
    expect(rows.map((row) => row.at(-1))).toEqual([null, expected]);
  });
});
