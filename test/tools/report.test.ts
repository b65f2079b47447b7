import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { type Statistics, statisticsOf } from '../../src/tools/report/statistics.js';
import { EVENTS, shell, SPEC } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';

/** The statistics of an expression over i from 0 to 999. */
function over(expression: string): Promise<Statistics | undefined> {
  return withSession({}, async (session) => {
    await session.execute(`CREATE TEMP TABLE t AS SELECT ${expression} AS x FROM range(1000) AS r(i)`);
    return (await statisticsOf(session, 't', await session.describe('t'), 1000))[0];
  });
}

describe('statistics', () => {
  it.each([
    [
      'nullif(i % 4, 0)',
      { nulls: 250, distribution: { bins: { start: 1, width: 1 }, counts: [250, 250, 250], median: 2 } },
    ],
    ['(i % 20) / 10', { distribution: { bins: { start: 0, width: 0.1 }, counts: Array(20).fill(50) } }],
    ['if(i = 999, 1000000000, i % 2)', { distribution: { counts: [500, 500], spread: { greatest: 1e9 } } }],
    ["if(i < 10, 'NaN'::DOUBLE, 1)", { nonFinite: 10, only: undefined, distribution: { counts: [990] } }],
    ['if(i < 10, 7, NULL)', { nulls: 990, only: '7' }],
    ['9007199254740992 + i % 2', { only: undefined }],
    ['NULL::DOUBLE', { nulls: 1000, only: undefined }],
    ['NULL::VARCHAR', { nulls: 1000, only: undefined }],
    [
      'i < 100',
      {
        distribution: {
          distinct: 2,
          commonest: [
            { value: 'false', count: 900 },
            { value: 'true', count: 100 },
          ],
        },
      },
    ],
    ['range(i % 2)', { distribution: { scale: 'length', counts: [500, 500] } }],
    ['MAP {1: i % 3}', { distribution: { distinct: 3 } }],
    [
      "DATE '1970-01-01' + CAST(i AS INTEGER)",
      { distribution: { scale: 'time', spread: { least: 0, greatest: 999 * 86400 } } },
    ],
  ])('of %s', async (expression, expected) => expect(await over(expression)).toMatchObject(expected));

  it.each(['exp(i / 10)', '(i - 500) * 3e305', '1e18 + i', 'i * 1e-320', '-i'])(
    'put each value of %s in a bin',
    async (expression) => {
      const { distribution } = (await over(expression)) ?? {};
      expect(distribution?.kind === 'bins' && distribution.counts.reduce((sum, count) => sum + count)).toBe(1000);
    },
  );
});

describe('windrow report', () => {
  it('writes a page, also for a spec that gives no rows', () => {
    const folder = folderWith({ 'events.csv': EVENTS, 'spec.yaml': SPEC });
    expect(shell(folder, 'windrow report spec.yaml').stderr).toContain('2 features (0 constant, 0 empty) over 2 rows');
    expect(readFileSync(path.join(folder, 'report.html'), 'utf8')).toContain('Spend | in &#60;b&#62;7 days');
    expect(shell(folder, 'windrow report spec.yaml --as-of 2000-01-01').stderr).toContain('2 empty) over 0 rows');
  });

  it('writes over nothing but a page', () => {
    const folder = folderWith({ 'events.csv': EVENTS, 'spec.yaml': SPEC });
    expect(shell(folder, 'windrow report spec.yaml -o events.csv').status).toBe(2);
    expect(readFileSync(path.join(folder, 'events.csv'), 'utf8')).toBe(EVENTS);
  });
});
