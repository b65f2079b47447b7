import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { run, type SpecInput, toSql } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';
import { GRID_KINDS, OTHER_KINDS, POINT_KINDS } from '../properties/generators/cases.js';
import { disagreement } from '../properties/support/agreement.js';
import { openDuckDB } from '../properties/support/duckdb-engine.js';
import { forAll, TIMEOUT } from '../properties/support/for-all.js';
import { openOtherDuckDB } from './other-duckdb.js';

const SHARE_OF_RUNS = 1 / 15;

const embedded = await openDuckDB();
const [oldest, newest] = [await openOtherDuckDB('1.4.1', embedded), await openOtherDuckDB('2.0.0', embedded)];

// As pandas writes a zoned column. The second event is one nanosecond before a month's end.
const nanoseconds = newest.newFile();
await newest.run(`
  COPY (SELECT CAST(t AS TIMESTAMPTZ_NS) AS t, x FROM (VALUES
    ('2024-01-01 12:00:00Z', 1), ('2024-01-31 23:59:59.999999999Z', 10), ('2024-02-01 00:00:00Z', 100)) AS v(t, x)
  ) TO '${nanoseconds}'`);

const PRINTERS = {
  'with no schema': (spec: SpecInput) => Promise.resolve(toSql(spec)),
  'after a look at the file': (spec: SpecInput) =>
    withSession({}, async (session) => (await prepare(session, spec, {}, 'print')).sql),
};

test('the README names these versions', () => {
  expect(readFileSync('README.md', 'utf8')).toMatch(/DuckDB\s1\.4\.1\sto\s2\.0/);
});

test('a run warns that a frame cannot go by zoned nanoseconds', async () => {
  const { warnings } = await run({ source: nanoseconds, frame: { order_by: 't' }, features: { total: 'sum(x)' } });
  expect(warnings).toEqual([expect.stringContaining('`t` is stored in nanoseconds')]);
});

describe.for([
  ['1.4.1', oldest],
  ['2.0.0', newest],
] as const)('the printed SQL on DuckDB %s', { timeout: TIMEOUT }, ([version, engine]) => {
  const values = async (sql: string) => (await engine.query(sql)).rows.map((row) => Object.values(row));

  test('runs on that version', async () => {
    expect(await values('SELECT version() AS v')).toEqual([[`v${version}`]]);
  });

  test.for([
    { as_of: '2024-02-01' },
    { as_of: '2024-02-01 00:00:00Z', timezone: 'Europe/London' },
    { as_of: ['2024-02-01', '2024-02-02'] },
  ])('tells a month from 30 days at %j', async (anchor) => {
    const source = { sql: "SELECT DATE '2023-01-01' + CAST(n AS INTEGER) AS day FROM range(500) AS t(n)" };
    const spec = {
      ...anchor,
      source,
      entity: [],
      time: { column: 'day', type: 'DATE' },
      windows: ['30d', '1mo', '1y'],
      features: { 'n_{window}': 'count(*)' },
    } as SpecInput;
    for (const plan of PLAN_NAMES) expect((await values(toSql(spec, { plan })))[0]?.slice(1)).toEqual([30, 31, 365]);
  });

  test.for(Object.entries(PRINTERS))('reads zoned nanoseconds %s', async ([, print]) => {
    const features = { total: 'sum(x)', last_day: 'max(day(t))' };
    const rows = await values(
      await print({ source: nanoseconds, entity: [], time: 't', panel: { unit: 'month' }, features }),
    );
    expect(rows).toEqual([
      ['M202401', 11, 31],
      ['M202402', 100, 1],
    ]);
  });

  test.for([...POINT_KINDS, ...GRID_KINDS, ...OTHER_KINDS])('agrees with the reference: $name', (kind) =>
    forAll({ ...kind, name: `${kind.name} ${version}`, runs: kind.runs * SHARE_OF_RUNS }, (testCase) =>
      disagreement(engine, testCase),
    ),
  );
});
