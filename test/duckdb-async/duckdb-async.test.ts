import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { readRows } from '../../src/output/rows.js';
import type { Row } from '../../src/engines/duckdb/session.js';
import { loadSpec, run } from '../../src/index.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { nearly } from '../engine/nearly.js';
import { MEANING_QUERY, MEANING_ROWS, ODD_SETTINGS, ORDERS, ORDERS_ROWS, ORDERS_SPEC } from '../engine/orders.js';
import { VALUES } from '../engine/values.js';

interface Connection {
  all(sql: string): Promise<Row[]>;
  close(): Promise<void>;
}

const HERE = path.resolve('test/duckdb-async');
const FIXTURES = readdirSync('fixtures', { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.yaml'),
);

// The DuckDB that this folder installs is built for that platform alone.
describe.runIf(process.platform === 'linux' && process.arch === 'x64')('duckdb-async', () => {
  let database: Connection & { connect(): Promise<Connection> };

  beforeAll(async () => {
    if (!existsSync(path.join(HERE, 'node_modules/.package-lock.json'))) {
      execFileSync('npm', ['ci', '--prefix', HERE, '--ignore-scripts', '--no-audit', '--no-fund']);
    }
    database = await createRequire(`${HERE}/`)('duckdb-async').Database.create(':memory:');
    await database.all(`SET GLOBAL TimeZone = 'Asia/Kathmandu'; CREATE TABLE orders AS ${ORDERS}`);
  }, 600_000);

  afterAll(() => database.close());

  test('is on DuckDB 1.4', async () => {
    expect(await database.all('SELECT version() AS v')).toEqual([{ v: expect.stringMatching(/^v1\.4\./) }]);
  });

  test('a Database and a Connection give the exact rows, and keep their zone', async () => {
    for (const connection of [database, await database.connect()]) {
      expect((await run(ORDERS_SPEC, { connection, onProgress: () => {} })).rows).toEqual(ORDERS_ROWS);
      expect(await connection.all("SELECT current_setting('TimeZone') AS zone")).toEqual([{ zone: 'Asia/Kathmandu' }]);
    }
  });

  test('keeps a month apart from 30 days', async () => {
    const spec = {
      source: { sql: "SELECT DATE '2024-01-01' + CAST(n AS INTEGER) AS day FROM range(32) AS t(n)" },
      entity: [],
      time: 'day',
      as_of: 'each_row',
      windows: ['30d', '1mo'],
      features: { 'n_{window}': 'count(*)' },
    };
    const { rows } = await run(spec, { connection: database, plan: 'plain' });
    expect(rows.at(-1)).toEqual({ day: '2024-02-01', n_30d: 30, n_1mo: 31 });
  });

  test('gives SQL its usual meaning, whatever the settings of the database', async () => {
    const connection = await createRequire(`${HERE}/`)('duckdb-async').Database.create(':memory:');
    await connection.all(ODD_SETTINGS);
    expect(await withSession({ connection }, (session) => session.query(MEANING_QUERY))).toEqual(MEANING_ROWS);
    await connection.close();
  });

  test.each(VALUES)('%s has the same value as on the embedded engine', async (expression, _, value) => {
    const { rows } = await withSession({ connection: database }, (session) =>
      readRows(session, `SELECT ${expression} AS v`),
    );
    expect(rows).toEqual([{ v: value }]);
  });

  test('converts a regional CSV file and writes a file', async () => {
    const folder = folderWith({ 'in.csv': 'shop;day;amount\n007;31.01.2024;1,5\n007;01.02.2024;2,25\n' });
    const spec = {
      source: `${folder}/in.csv`,
      entity: 'shop',
      time: 'day',
      as_of: '2024-02-02',
      features: { spend: 'sum(amount)' },
    };
    expect(await run(spec, { connection: database, output: `${folder}/out.csv` })).toMatchObject({ rowCount: 1 });
    expect(readFileSync(`${folder}/out.csv`, 'utf8')).toBe('shop,as_of,spend\n007,2024-02-02,3.75\n');
  });

  test('its failures are Windrow errors', async () => {
    const spec = { source: { sql: "SELECT 'oops' AS x" }, features: { n: 'CAST(x AS DOUBLE)' } };
    await expect(run(spec, { connection: database })).rejects.toMatchObject({ code: 'invalid_data' });
  });

  test.each(FIXTURES)('the printed SQL of %s gives the rows that `run` gives', async (name) => {
    const { stdout: sql } = shell('.', `windrow sql fixtures/${name}`);
    const printed = await withSession({ connection: database }, (session) => readRows(session, sql));
    const { rows } = await run(loadSpec(`fixtures/${name}`));
    expect(rows).not.toHaveLength(0);
    expect(printed.rows).toEqual(nearly(rows));
  });
});
