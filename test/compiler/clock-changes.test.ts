import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { toSql } from '../../src/index.js';
import { connection, values } from './support.js';

// Havana's clock shows 23:30, 00:30 and again 00:30 at these instants.
await connection.run(`
  CREATE TABLE havana AS FROM (VALUES
    (TIMESTAMPTZ '2020-11-01 03:30:00Z', 1),
    (TIMESTAMPTZ '2020-11-01 04:30:00Z', 10),
    (TIMESTAMPTZ '2020-11-01 05:30:00Z', 100)
  ) AS t(t, x)`);

const havana = { source: { table: 'havana' }, entity: [], time: 't', timezone: 'America/Havana' };

describe.each(PLAN_NAMES)('under the plan %s, a day starts at the first of two midnights', (plan) => {
  it.each([
    ['a panel', { panel: { unit: 'day' } }, [1, 110]],
    ['a panel of months', { panel: { unit: 'month' } }, [1, 110]],
    ['daily sliding', { sliding: {}, windows: '1d' }, [1, 110]],
    ['sliding by hours', { sliding: { every: '6h' }, windows: '12h' }, [1, 111, 100]],
    ['dates', { as_of: ['2020-11-01', '2020-11-02'], windows: '1d' }, [1, 110]],
    ['month to date', { as_of: '2020-11-01 12:00', windows: 'mtd' }, [110]],
  ])('in %s', async (_, anchor, sums) => {
    const rows = await values({ ...havana, ...anchor, features: { total: 'sum(x)' } }, { plan });
    expect(rows.map((row) => row.at(-1))).toEqual(sums);
  });
});

it('prints the edges of a fixed anchor as literals', () => {
  const sql = toSql({
    source: { table: 'events' },
    entity: 'who',
    time: { column: 't', type: 'TIMESTAMP' },
    as_of: '2024-03-31',
    windows: ['1mo', '30d', 'ytd'],
    features: { 'n_{window}': 'count(*)' },
  });
  for (const edge of ['2024-02-29', '2024-03-01', '2024-01-01']) expect(sql).toContain(`TIMESTAMP '${edge}'`);
  expect(sql).not.toContain('INTERVAL');
});
