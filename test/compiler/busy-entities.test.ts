import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { connection, values } from './support.js';

// Enough for several levels of tiles. Times lie on whole hours around 1970, so that many are exactly on an edge.
await connection.run(`
  CREATE TABLE hours AS
  SELECT id, TIMESTAMP '1969-10-01' + to_hours(CAST(hash(id) % 4000 AS INTEGER)) AS happened FROM range(14000) AS t(id);
  CREATE TABLE busy AS
  SELECT CASE WHEN id < 12000 THEN 1 WHEN id < 13900 THEN 2 ELSE 3 END AS who, happened, id AS amount FROM hours
  UNION ALL SELECT 1, TIMESTAMP '1970-01-10', id FROM range(600) AS t(id)
  UNION ALL SELECT 2, TIMESTAMP '1901-01-01', 1
  UNION ALL SELECT 4, TIMESTAMP '1970-01-10', id FROM range(300) AS t(id);
  CREATE TABLE moments AS
  SELECT id % 5 AS who, happened FROM hours WHERE id < 60
  UNION ALL SELECT who, TIMESTAMP '1970-01-10' + to_hours(hours) FROM range(1, 5) AS a(who), (VALUES (0), (1), (24)) AS b(hours)`);

const WINDOWS = {
  '1d': ['m.happened - INTERVAL 1 DAY', 'm.happened'],
  '1mo': ['m.happened - INTERVAL 1 MONTH', 'm.happened'],
  all: ["TIMESTAMP '1900-01-01'", 'm.happened'],
  '30d offset 1d': ['m.happened - INTERVAL 31 DAY', 'm.happened - INTERVAL 1 DAY'],
};

describe.each([
  ['left', '>=', '<'],
  ['right', '>', '<='],
])('with busy entities and closed: %s', (closed, after, before) => {
  it.each(PLAN_NAMES)('the plan %s gives what a subquery for each label does', async (plan) => {
    const columns = ['count(*)', 'sum(amount)::BIGINT', 'min(amount)'].flatMap((aggregate) =>
      Object.values(WINDOWS).map(
        ([start, end]) =>
          `(SELECT ${aggregate} FROM busy AS e WHERE e.who = m.who AND e.happened ${after} ${start} AND e.happened ${before} ${end})::DOUBLE`,
      ),
    );
    const expected = await connection.runAndReadAll(`SELECT ${columns.join()} FROM moments AS m ORDER BY m.rowid`);
    const spec = {
      source: { table: 'busy' },
      entity: 'who',
      time: 'happened',
      labels: { source: { table: 'moments' } },
      closed,
      windows: Object.keys(WINDOWS),
      features: { 'n_{window}': 'count(*)', 'sum_{window}': 'sum(amount)', 'min_{window}': 'min(amount)' },
    };
    expect((await values(spec, { plan })).map((row) => row.slice(2))).toEqual(expected.getRows());
  });
});

it.each(PLAN_NAMES)('the plan %s sees one random sample, however often it reads it', async (plan) => {
  const spec = {
    source: { table: 'hours' },
    where: 'id < 600 AND random() < 0.5',
    entity: [],
    time: 'happened',
    as_of: 'each_row',
    closed: 'right',
    features: { n: 'count(*)' },
  };
  const rows = await values(spec, { plan });
  expect(Math.max(...rows.map((row) => Number(row[2])))).toBe(rows.length);
  expect(rows.filter((row) => row[2] === 0)).toEqual([]);
});
