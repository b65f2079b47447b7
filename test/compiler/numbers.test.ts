import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { run, type SpecInput } from '../../src/index.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { result, values } from './support.js';

/** 600 events of one entity, five hours apart. `x` is an expression over their number `i`. */
function events(x: string): object {
  const sql = `SELECT 1 AS k, TIMESTAMP '2024-01-01' + to_hours(i * 5) AS t, CAST(${x} AS DOUBLE) AS x FROM range(600) r(i)`;
  return { source: { sql }, entity: 'k', time: 't' };
}

const DATES = { as_of: ['2024-03-01', '2024-04-01', '2024-06-01'] };

it.each([{ as_of: '2024-02-01' }, DATES, { as_of: 'each_row', closed: 'right' }, { panel: { unit: 'month' } }])(
  'keeps every digit of a spread around a large mean, in a run at %j',
  async (anchor) => {
    const folder = folderWith({
      'events.csv': 'k,t,x\n1,2024-01-01,1700000000001\n1,2024-01-02,1700000000002\n1,2024-01-03,1700000000004\n',
    });
    const features = { slope: "trend(x, 'day')", spread: 'variance(x)' };
    const { rows } = await run({
      source: `${folder}/events.csv`,
      entity: 'k',
      time: 't',
      ...anchor,
      features,
    } as SpecInput);
    expect(rows.at(-1)).toMatchObject({ slope: expect.closeTo(1.5, 12), spread: expect.closeTo(7 / 3, 12) });
  },
);

it.each([
  ['x', 'join', 7 / 3],
  ['large', 'sweep', 7 / 3],
  ['x + 1.7e12', 'sweep', 7 / 3],
  ['epoch_us(t) / 86400e6', 'sweep', 1],
])('takes the variance of %s at one date with the %s', async (value, strategy, expected) => {
  const folder = folderWith();
  const sql =
    "SELECT 1 AS k, DATE '2024-01-01' + i AS t, 2 ** i AS x, x + 1.7e12 AS large FROM (VALUES (0), (1), (2)) v(i)";
  const source = `${folder}/events.parquet`;
  await run({ source: { sql }, features: { one: '1' } }, { output: source });
  const spec = { source, entity: 'k', time: 't', as_of: '2024-02-01', features: { spread: `variance(${value})` } };
  expect((await run(spec)).rows).toMatchObject([{ spread: expect.closeTo(expected, 12) }]);
  const explained = shell(folderWith({ 'spec.json': JSON.stringify(spec) }), 'windrow explain spec.json');
  expect(explained.stdout).toContain(`Strategy: ${strategy}.`);
});

describe.each(PLAN_NAMES)('under the plan %s', (plan) => {
  it('gives equal values no spread', async () => {
    const features = {
      z: '(19.99 - avg(x)) / stddev(x)',
      spread: 'var_pop(x)',
      slope: "trend(x, 'week')",
      range: 'quantile(x, 0.9) - quantile(x, 0.3)',
      skew: 'skewness(x)',
      fit: 'corr(x, epoch(t))',
    };
    const rows = await values({ ...events('9.99'), ...DATES, windows: '90d', features }, { plan });
    expect(rows.map((row) => row.slice(2))).toEqual(Array(3).fill([null, 0, 0, 0, null, null]));
  });

  it.each([
    '2024-02-20 12:00:07.000123',
    '2024-02-20 23:59:59.999996',
    '2024-02-20 12:00:29.999996',
    '1969-06-01 11:59:59.999996',
    '2999-02-20',
  ])('finds the trend of events that are microseconds apart, from %s', async (start) => {
    const sql = `SELECT 1 AS k, TIMESTAMP '${start}' + to_microseconds(us) AS t, 3 * us + noise AS x
        FROM (VALUES (0, 1), (1, -1), (3, 0), (4, -1), (5, 1), (9, 0), (11, 0)) v(us, noise)`;
    const as_of = [1, 2].map((years) => `${Number(start.slice(0, 4)) + years}-01-01`);
    const spec = { source: { sql }, entity: 'k', time: 't', as_of, features: { slope: "trend(x, 'second') / 3e6" } };
    expect((await values(spec, { plan })).map((row) => row[2])).toEqual(Array(2).fill(expect.closeTo(1, 8)));
  });

  it('lets a NaN spoil the quantiles of just the windows that hold it', async () => {
    const features = { middle: 'median(x)', least: 'quantile(x, 0)' };
    const spec = { ...events("CASE WHEN i = 280 THEN 'NaN'::DOUBLE ELSE 2 END"), ...DATES, windows: '30d', features };
    expect((await values(spec, { plan })).map((row) => row.slice(2))).toEqual([
      [NaN, NaN],
      [2, 2],
      [2, 2],
    ]);
  });

  it('keeps the shape of values with a large mean', async () => {
    const features = { skew: 'skewness(x)', tails: 'kurtosis(x)' };
    const [near, far] = await Promise.all(
      ['0', '1e9'].map((mean) => values({ ...events(`${mean} + (i * i) % 17`), ...DATES, features }, { plan })),
    );
    expect(far).toEqual(near?.map((row) => row.map((one) => (typeof one === 'number' ? expect.closeTo(one, 6) : one))));
  });

  it('decays over thousands of half-lives', async () => {
    const features = { total: "decayed_sum(x, '1h')", mean: "decayed_avg(x, '1h')" };
    const rows = await values({ ...events('3'), as_of: ['2024-03-01', '2025-03-01'], features }, { plan });
    expect(rows.map((row) => row.slice(2))).toEqual([
      [expect.closeTo(3 / 31, 12), expect.closeTo(3, 12)],
      [0, expect.closeTo(3, 12)],
    ]);
  });
});

describe('keys of different types', () => {
  const rows = (type: string, keys: string[], day: string): object => ({
    sql: `SELECT CAST(k AS ${type}) AS k, DATE '2024-01-${day}' AS t FROM unnest(['${keys.join("', '")}']) AS u(k)`,
  });
  const [EVEN, ODD, UUID] = ['9007199254740992', '9007199254740993', 'aaaaaaaa-0000-0000-0000-000000000001'];

  it.each([
    ['BIGINT', [EVEN, ODD, '2'], 'DOUBLE', [EVEN, '1.5', '2', 'nan', '1e30'], [1, 0, 1, 0, 0]],
    ['DOUBLE', [EVEN, '1.5', '2'], 'BIGINT', [EVEN, ODD, '2'], [1, 0, 1]],
    ['DECIMAL(20,0)', [EVEN, ODD], 'DOUBLE', [EVEN], [1]],
    ['DECIMAL(4,2)', ['0.1'], 'FLOAT', ['0.1', '0.101'], [1, 0]],
    ['UUID', [UUID], 'VARCHAR', [UUID.toUpperCase(), 'guest'], [1, 0]],
    ['VARCHAR', [UUID.toUpperCase(), 'guest'], 'UUID', [UUID], [1]],
  ])('match events of %s %j to labels of %s %j', async (eventType, eventKeys, labelType, labelKeys, counts) => {
    const labels = { source: rows(labelType, labelKeys, '05') };
    const spec = {
      source: rows(eventType, eventKeys, '01'),
      entity: 'k',
      time: 't',
      labels,
      features: { n: 'count(*)' },
    };
    for (const plan of ['auto', 'plain'] as const)
      expect((await result(spec, { plan })).rows.map(({ n }) => n)).toEqual(counts);
  });

  it.each([
    ['BIGINT', [EVEN, ODD], 'DOUBLE', [EVEN], [1, 0]],
    ['UUID', [UUID], 'VARCHAR', [UUID, 'guest'], [1]],
    ['VARCHAR', [UUID, 'guest'], 'UUID', [UUID], [1, 0]],
  ])('match a step of %s %j to a feature set of %s %j', async (ownType, ownKeys, setType, setKeys, counts) => {
    const feature_sets = [{ source: rows(setType, setKeys, '02'), features: { n: 'count(*)' } }];
    const spec = { source: rows(ownType, ownKeys, '01'), entity: 'k', time: 't', as_of: '2024-01-05', feature_sets };
    const found = await result({ ...spec, features: { own: 'count(*)' } });
    expect(found.rows.map(({ own, n }) => [own, n])).toEqual(counts.map((n) => [1, n]));
  });
});

describe('deep nesting', () => {
  const source = { sql: 'SELECT 1.0::DOUBLE AS operand, 0 AS zero' };
  const nested = (wrap: (inner: string) => string, core: string): string =>
    Array<number>(40).fill(0).reduce(wrap, core);

  it.each([
    ['divisions', nested((inner) => `2 / (${inner})`, 'operand'), 1],
    ['divisions by zero', nested((inner) => `2 / (${inner})`, 'zero'), null],
    ['remainders', nested((inner) => `7 % (3 + ${inner})`, 'operand'), 1],
    ['roots', nested((inner) => `sqrt(${inner})`, 'operand'), 1],
    ['logarithms', nested((inner) => `log2(1 + ${inner})`, 'operand'), 1],
    ['nullif', nested((inner) => `nullif(${inner}, operand + 1)`, 'operand'), 1],
  ])('takes forty %s', async (_, value, expected) => {
    expect((await values({ source, features: { value } }))[0]?.at(-1)).toBe(expected);
  });
});
