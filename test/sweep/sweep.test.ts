import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { openSession } from '../../src/engines/duckdb/open-session.js';
import { run, type RunOptions, type SpecInput } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';
import { sweepModel } from '../../src/run/sweep-model.js';
import { folderWith } from '../engine/folders.js';
import { nearly } from '../engine/nearly.js';

type Options = Omit<RunOptions, 'output'>;

const over = (sql: string, more: object) => ({ source: { sql }, entity: 'k', time: 't', ...more }) as SpecInput;
const DECLINED = /in place of the sweep/;

async function swept(spec: SpecInput, options: Options = {}) {
  const { rows, warnings } = await run(spec, { ...options, plan: 'sweep', output: undefined });
  expect(warnings.join()).not.toMatch(DECLINED);
  return rows;
}

async function plain(spec: SpecInput) {
  return (await run(spec, { plan: 'plain' })).rows;
}

describe('is exact', () => {
  test('for integers and decimals past 2^53', async () => {
    const events = `SELECT 1 AS k, DATE '2024-01-01' + CAST(n AS INTEGER) AS t, CAST(i AS BIGINT) AS i, CAST(d AS DECIMAL(38, 10)) AS d
      FROM (VALUES (0, '9007199254740993', '1234567890123456789012345.0000000001'), (1, '-2', '-0.0000000003'),
        (2, '-4611686018427387905', '-9999999999999999999999999.9999999999')) v(n, i, d)`;
    const features = { i_sum: 'sum(i)', i_max: 'max(i)', i_min: 'min(i)', d_sum: 'sum(d)', d_max: 'max(d)' };
    const rows = await swept(over(events, { as_of: ['2024-01-03', '2024-01-04'], windows: '2d', features }));
    expect(rows.map((row) => Object.values(row).slice(2).map(String))).toEqual([
      [
        '9007199254740991',
        '9007199254740993',
        '-2',
        '1234567890123456789012344.9999999998',
        '1234567890123456789012345.0000000001',
      ],
      ['-4611686018427387907', '-2', '-4611686018427387905', '-10000000000000000000000000.0000000002', '-3e-10'],
    ]);
  });

  test.for(['0001-01-02', '2300-01-01', '9999-12-30'])('to the microsecond on %s', async (day) => {
    const events = `SELECT 1 AS k, TIMESTAMP '${day}' + to_microseconds(us) AS t, CAST(x AS DOUBLE) AS x
      FROM (VALUES (0, 1), (1, 10), (1000000, 100), (1000001, 1000), (1000002, 0)) v(us, x)`;
    const features = { total: 'sum(x)', age: "time_since_last('second')", faded: "decayed_sum(x, '1s')" };
    const rows = await swept(over(events, { as_of: 'each_row', windows: '1s', features }));
    expect(rows.map(({ total }) => total)).toEqual([null, 1, 11, 110, 1100]);
    expect(rows.map(({ age }) => age)).toEqual([null, 1e-6, 0.999999, 1e-6, 1e-6]);
    expect(rows[2]?.faded).toBeCloseTo(0.5 + 10 * 0.5 ** 0.999999, 12);
  });

  test('in the spread and the shape of values that differ only in their last digits', async () => {
    const events = "SELECT 1 AS k, DATE '2024-01-01' AS t, 1e15 + unnest([1, 1, 1, 2, 3, 3, 10]) AS x";
    const features = { spread: 'variance(x)', skew: 'skewness(x)' };
    const [row] = await swept(over(events, { as_of: '2024-01-02', features }));
    // The deviations' squares add up to 62, and their cubes to 318.
    expect(row).toMatchObject(nearly({ spread: 62 / 6, skew: (7 / 30) * (318 / (62 / 6) ** 1.5) }));
  });

  test('where an infinite level is replaced at once', async () => {
    const events = "SELECT 1 AS k, DATE '2024-01-01' AS t, CAST(unnest(['-inf', '2']) AS DOUBLE) AS x";
    const spec = over(events, { as_of: '2024-01-03', windows: '5d', features: { level: 'time_weighted_avg(x)' } });
    expect([await swept(spec), await plain(spec)]).toMatchObject([[{ level: 2 }], [{ level: 2 }]]);
  });

  test('after a huge value or a NaN has left the window', async () => {
    const events = `SELECT 1 AS k, DATE '2024-01-01' + CAST(n AS INTEGER) AS t,
      CAST(CASE n WHEN 0 THEN '1e300' WHEN 1 THEN 'nan' ELSE '0.25' END AS DOUBLE) AS x FROM range(7) r(n)`;
    const features = { total: 'sum(x)', spread: 'stddev(x)', middle: 'median(x)', bits: 'entropy(x)' };
    const rows = await swept(over(events, { as_of: 'each_row', windows: '3d', features }));
    expect(rows[4]).toMatchObject({ total: NaN, spread: NaN, middle: NaN });
    expect(rows[5]).toMatchObject({ total: 0.75, spread: 0, middle: 0.25, bits: 0 });
  });
});

test.for([
  'CAST(n AS TINYINT) - 3',
  'CAST(n * 9000 AS USMALLINT)',
  'CAST(n * 700000000 AS UINTEGER)',
  'CAST(n AS UBIGINT) * 3000000000000000000',
  'CAST(n - 3 AS HUGEINT) * 100000000000000000000000',
  'CAST(n - 3 AS DECIMAL(4, 1))',
  'CAST(n - 3.5 AS FLOAT)',
  "CAST(['0', '-0', 'nan', '-nan', 'inf', '-inf', '1'][n + 1] AS DOUBLE)",
  'n % 2 = 0',
  'CAST(md5(CAST(n AS VARCHAR)) AS UUID)',
  "CAST(['z', 'a', 'm'][n % 3 + 1] AS ENUM('z', 'm', 'a'))",
  "['', 'a', 'é', 'twelve bytes', 'thirteen byte', 'a' || chr(0), repeat('long', 3000)][n + 1]",
  "{'a': n % 2, 'b': nullif('text of some length ' || n % 3, 'text of some length 1')}",
])('takes %s as a key and as a value', async (value) => {
  const events = `SELECT CASE WHEN i % 11 > 0 THEN ${value} END AS k, i % 2 AS side, DATE '2024-01-01' + CAST(i AS INTEGER) AS t
    FROM (SELECT i, CAST(i * i % 13 % 7 AS INTEGER) * CAST(1 AS BIGINT) AS n FROM range(40) r(i))`;
  const text = (call: string) => `replace(replace(CAST(${call} AS VARCHAR), '-0.0', '0.0'), '-nan', 'nan')`;
  const features = {
    n: 'count_distinct(k)',
    bits: 'round(entropy(k), 9)',
    ...Object.fromEntries(['min', 'max', 'last', 'most_common'].map((name) => [`${name}_k`, text(`${name}(k)`)])),
    top: text('top_k(k, 2)'),
  };
  const asValue = over(events, { entity: 'side', as_of: 'each_row', windows: '9d', features, drop: 'k' });
  expect(await swept(asValue)).toEqual(await plain(asValue));
  const asKey = over(events, {
    as_of: ['2024-01-15', '2024-02-01'],
    windows: '20d',
    features: { n: 'count(*)' },
    drop: 'k',
  });
  expect(await swept(asKey)).toEqual(await plain(asKey));
});

/** Shuffled, over several row groups, with text keys, NULLs and one entity that has a fifth of the events. */
const MANY = `SELECT i AS id, CASE WHEN i % 1000 > 0 THEN 'customer number ' || if(i % 5 = 0, 0, hash(i) % 4000) END AS k,
  TIMESTAMP '2024-01-01' + to_seconds(hash(i + 1) % 8000000) AS t, nullif(CAST(hash(i + 2) % 500 AS INTEGER), 0) AS x FROM range(300000) r(i)`;

describe('on many events', () => {
  const features = { 'n_{window}': 'count(*)', 'total_{window}': 'sum(x)', 'top_{window}': 'max(x)' };
  const labels = { source: { sql: `SELECT id, k, t FROM (${MANY}) WHERE id % 7 = 0` } };
  const anchors = {
    each_row: { as_of: 'each_row' },
    labels: { labels },
    sliding: { sliding: { every: '1d' } },
    panel: { panel: { unit: 'week' } },
  };

  /** A digest of the rows in the order that they come, and whether the sweep needed batches. */
  async function digest(spec: SpecInput, memoryLimit: string, plan: 'sweep' | 'auto') {
    const session = await openSession({ memoryLimit, threads: 2 });
    try {
      const prepared = await prepare(session, spec, { plan }, 'run');
      const outcome =
        plan === 'sweep' ? await sweepModel(session, prepared.model, prepared.planning, expect.fail) : prepared;
      const rows = await session.materialize(outcome!.sql);
      const [row] = await session.query(
        `SELECT count(*) AS n, sum(hash(rowid, *COLUMNS(*)) % 1000003) AS sum FROM ${rows}`,
      );
      return { ...row, batched: (await session.query("FROM duckdb_tables() WHERE table_name = 'swept'")).length > 0 };
    } finally {
      await session.close();
    }
  }

  test.for(Object.entries(anchors))(
    'gives the rows of SQL in their order for %s, in batches too',
    async ([name, anchor]) => {
      const folder = folderWith();
      const source = `${folder}/events.parquet`;
      await run({ source: { sql: MANY }, features: { one: '1' } }, { output: source });
      const spec = { ...over('', { ...anchor, windows: ['1d', '7d'], features }), source } as SpecInput;
      const expected = await digest(spec, '1GB', 'auto');
      expect(await digest(spec, '1GB', 'sweep')).toEqual(expected);
      const wide = {
        ...spec,
        features: {
          ...features,
          ...Object.fromEntries(Array.from({ length: 12 }, (_, n) => [`pad${n}_{window}`, `min(id + ${n})`])),
        },
        drop: Array.from({ length: 12 }, (_, n) => `pad${n}_{window}`),
      } as SpecInput;
      // A row for every event takes DuckDB more memory to store, and the sweep more to compute.
      expect(await digest(wide, name === 'each_row' ? '240MB' : '110MB', 'sweep')).toEqual({
        ...expected,
        batched: true,
      });
    },
  );

  test('finds quantiles and modes in long windows', async () => {
    const asked = { source: { sql: `SELECT id, k, t FROM (${MANY}) WHERE id % 6005 = 0` } };
    const spec = over(MANY, {
      labels: asked,
      windows: '30d',
      features: { q: 'quantile(x, 0.37)', mode: 'most_common(x)', bits: 'entropy(x)' },
    });
    const byId = (rows: Record<string, unknown>[]) => rows.toSorted((a, b) => Number(a.id) - Number(b.id));
    expect(byId(await swept(spec))).toEqual(nearly(byId(await plain(spec))));
  });
});

describe('gives way to SQL', () => {
  test.for([
    ["SELECT unnest(['a', 'A']) COLLATE NOCASE AS k, DATE '2024-01-01' AS t", /collation/],
    ["SELECT 1 AS k, DATE '2024-01-01' AS t, unnest([7, 7]) AS rowid", /rowid/],
    ["SELECT CAST('1' AS BIT) AS k, DATE '2024-01-01' AS t FROM range(2)", /BIT/],
  ] as const)('for %s', async ([events, reason]) => {
    const { rows, warnings } = await run(
      over(events, { as_of: 'each_row', closed: 'right', features: { n: 'count(*)' } }),
      { plan: 'sweep' },
    );
    expect(rows.map(({ n }) => n)).toEqual([2, 2]);
    expect(warnings).toEqual([expect.stringMatching(reason)]);
  });

  test('where an argument fails for an event that no window holds', async () => {
    const events = "FROM (VALUES (1, DATE '2019-01-01', 'n/a'), (1, DATE '2024-01-01', '5')) v(k, t, s)";
    const spec = over(events, { as_of: '2024-01-02', windows: '7d', features: { total: 'sum(CAST(s AS INTEGER))' } });
    const { rows, warnings } = await run(spec, { plan: 'sweep' });
    expect(rows.map(({ total }) => total)).toEqual([5]);
    expect(warnings).toEqual([expect.stringMatching(/an expression fails/)]);
  });

  test('where one entity does not fit in memory', async () => {
    const events = "SELECT 1 AS k, TIMESTAMP '2024-01-01' + to_seconds(i) AS t, i AS x FROM range(2000000) r(i)";
    const spec = over(events, { as_of: ['2024-01-02', '2024-03-01'], features: { total: 'sum(x)' } });
    const { rows, warnings } = await run(spec, { plan: 'sweep', memoryLimit: '150MB' });
    expect(rows.map(({ total }) => total)).toEqual([(86_399 * 86_400) / 2, 1_999_999_000_000]);
    expect(warnings).toEqual([expect.stringMatching(DECLINED)]);
  });
});

test('reads a random sample once, for the sweep and for SQL', async () => {
  const events = "SELECT 1 AS k, DATE '2024-01-01' AS t, i FROM range(500) r(i)";
  const features = { n: 'count(*)', listed: 'len(collect_list(i))' };
  const [row] = await swept(over(events, { where: 'random() < 0.5', as_of: '2024-02-01', features }));
  expect(row?.n).toBe(row?.listed);
  expect(row?.n).toBeLessThan(400);
});

test('fails midway as SQL does, and leaves the output as it was', async () => {
  const folder = folderWith({ 'out.csv': 'before' });
  const events = `SELECT *, if(id = 250001, 'oops', '1') AS text FROM (${MANY})`;
  const spec = over(events, { as_of: 'each_row', features: { n: 'sum(CAST(text AS INTEGER))' } });
  await expect(run(spec, { plan: 'sweep', output: `${folder}/out.csv` })).rejects.toThrow(/oops/);
  expect([readdirSync(folder), readFileSync(`${folder}/out.csv`, 'utf8')]).toEqual([['out.csv'], 'before']);
});

test('reports progress that only grows, and stops on an abort', async () => {
  const folder = folderWith();
  const spec = over(MANY, { as_of: 'each_row', windows: '1d', features: { n: 'median(x)' } });
  const shares: number[] = [];
  await run(spec, { plan: 'sweep', output: `${folder}/whole.parquet`, onProgress: (share) => void shares.push(share) });
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect([shares[0]! < 1, shares.at(-1)]).toEqual([true, 1]);

  const controller = new AbortController();
  const options = {
    signal: controller.signal,
    onProgress: (share: number) => share > 0.3 && controller.abort(),
    tempDir: folder,
  };
  await expect(run(spec, { ...options, plan: 'sweep', output: `${folder}/cut.parquet` })).rejects.toMatchObject({
    code: 'cancelled',
  });
  expect(readdirSync(folder)).toEqual(['whole.parquet']);
});
