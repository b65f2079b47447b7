import { describe, expect, it } from 'vitest';
import { DIALECT_NAMES, PLAN_NAMES } from '../../src/compiler/options.js';
import { type SpecInput, toSql } from '../../src/index.js';
import { ORDERS, SNAPSHOT, values } from './support.js';

const FEATURES = {
  windows: ['7d', '30d', '1mo'],
  features: {
    'spend_{window}': "sum(amount * 2) FILTER (WHERE country IN ('CZ', 'DE') AND amount > 5)",
    'spread_{window}': 'stddev(amount)',
    'countries_{window}': 'count(DISTINCT country)',
    'idle_{window}': "time_since_last('day')",
    'quiet_{window}': 'count(*) = 0',
    recent: { expr: 'avg(amount)', windows: 'last 3' },
  },
};

describe.each([
  { as_of: '2024-06-01' },
  { as_of: { from: '2024-01-01', to: '2024-07-01', every: '1mo' } },
  { as_of: 'each_row' },
  { labels: { source: { table: 'orders' } } },
  { panel: { unit: 'month' } },
])('under %j', (anchor) => {
  const spec = { ...ORDERS, ...FEATURES, ...anchor } as SpecInput;
  const printed = DIALECT_NAMES.flatMap((dialect) => PLAN_NAMES.map((plan) => toSql(spec, { plan, dialect })));
  const lines = printed.flatMap((sql) => sql.split('\n'));

  it('no line runs far past 100 characters', () => {
    expect(lines.filter(({ length }) => length > 110)).toEqual([]);
  });

  it('a large constant is explained', () => {
    expect(lines.filter((line) => /\b\d{8,}\b(?! \/\*)/.test(line))).toEqual([]);
  });

  it("only a finished feature has the feature's name", () => {
    expect(lines.filter((line) => /\) AS quiet_|^ *max\(.*\) AS idle_/.test(line) && !line.includes('= 0'))).toEqual(
      [],
    );
  });
});

it('breaking a long line leaves its strings whole', async () => {
  const words = "a AND b, CASE WHEN (c) THEN ''d'' END /* e */ + f, ".repeat(4);
  const features = { said: `'${words}' || max(country) || '${words}'` };
  const text = words.replaceAll("''", "'");
  expect((await values({ ...SNAPSHOT, features }))[0]?.[2]).toBe(`${text}DE${text}`);
});

it('a condition is printed once', async () => {
  const spec = { ...SNAPSHOT, features: { n: { expr: 'count(*) FILTER (WHERE amount > 15)', where: 'amount > 15' } } };
  expect(toSql(spec).match(/amount > 15/g)).toHaveLength(1);
  expect((await values(spec)).map((row) => row[2])).toEqual([2, 0]);
});

it("a panel's code is read without asking for its unit", async () => {
  const features = { label: 'smvTimeToLabel(smvTime)', type: 'smvTimeToType(smvTime)' };
  const months = { panel: { unit: 'month', from: '2024-05-01', to: '2024-05-01' }, features };
  expect(toSql({ ...ORDERS, ...months } as SpecInput)).not.toContain('period LIKE');
  const others = {
    before: "smvTimeToLabel(lag(smvTime, 1, 'Y2020'))",
    filled: "smvTimeToLabel(coalesce(lag(smvTime), 'Y2020'))",
    none: 'smvTimeToType(lag(smvTime))',
  };
  const steps = [months, { frame: { order_by: 'smvTime' }, features: others }];
  expect(await values({ ...ORDERS, steps })).toEqual([['ann', 'M202405', '2024-05', 'month', '2020', '2020', null]]);
});
