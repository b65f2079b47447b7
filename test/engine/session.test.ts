import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import { type DuckDBConnection, DuckDBInstance } from '@duckdb/node-api';
import { describe, expect, onTestFinished, test } from 'vitest';
import { engineLine } from '../../src/engines/duckdb/engine-error.js';
import { openSession, type SessionOptions, withSession } from '../../src/engines/duckdb/open-session.js';
import type { Row } from '../../src/engines/duckdb/session.js';
import { folderWith } from './folders.js';
import { MEANING_QUERY, MEANING_ROWS, ODD_SETTINGS } from './orders.js';

const ENDLESS = 'SELECT max(hash(i)) FROM range(1000000000000000) t(i)';
const SETTINGS = 'SELECT name, value FROM duckdb_settings() ORDER BY name';
const ZONE = "SELECT current_setting('TimeZone') AS zone";

const query = (sql: string, options: SessionOptions = {}): Promise<Row[]> =>
  withSession(options, (session) => session.query(sql, { progress: true }));

describe('an embedded session', () => {
  test('works in UTC, within the limits that it is given', async () => {
    const sql = `${ZONE}, current_setting('threads') AS threads, current_setting('memory_limit') AS memory`;
    const expected = [{ zone: 'UTC', threads: '1', memory: '256.0 MiB' }];
    expect(await query(sql, { threads: 1, memoryLimit: '256MiB' })).toEqual(expected);
  });

  test('spills into a private folder, which goes when it closes', async () => {
    const tempDir = folderWith();
    const session = await openSession({ tempDir, memoryLimit: '30MB', threads: 1 });
    await session.execute('CREATE TEMP TABLE big AS SELECT hash(i) AS h FROM range(6000000) t(i)');
    expect(readdirSync(path.join(session.scratchFolder(), 'spill'))).not.toEqual([]);
    expect(statSync(session.scratchFolder()).mode & 0o777).toBe(0o700);
    await session.close();
    expect(readdirSync(tempDir)).toEqual([]);
    expect(existsSync('.tmp')).toBe(false);
  });

  test('reads a database without changing it', async () => {
    const database = path.join(folderWith(), 'shop.duckdb');
    await query(`ATTACH '${database}'; CREATE TABLE shop.events AS SELECT 5 AS n`);
    const before = readFileSync(database);
    expect(await query('FROM events UNION ALL FROM shop.main.events', { database })).toEqual([{ n: 5 }, { n: 5 }]);
    await expect(query('DELETE FROM events', { database })).rejects.toThrow('read-only');
    expect(readFileSync(database).equals(before)).toBe(true);
  });

  test.each<[SessionOptions, string]>([
    [{ database: 'missing.duckdb' }, 'file_not_found'],
    [{ database: 'LICENSE' }, 'unreadable_source'],
    [{ memoryLimit: 'plenty' }, 'invalid_argument'],
    [{ threads: 0 }, 'invalid_argument'],
    [{ tempDir: 'LICENSE/temp' }, 'output_failed'],
    [{ connection: {} as DuckDBConnection }, 'invalid_argument'],
  ])('refuses %o', async (options, code) => {
    await expect(openSession(options)).rejects.toMatchObject({ name: 'WindrowError', code });
  });

  test('stops a running query on an abort, and starts none after one', async () => {
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(query(ENDLESS, options)).rejects.toMatchObject({ code: 'cancelled' });
    await expect(query(ENDLESS, options)).rejects.toMatchObject({ code: 'cancelled' });
  });

  test('stops the query if onProgress throws, and passes the error on', async () => {
    const error = new Error('from the caller');
    const onProgress = (): never => {
      throw error;
    };
    await expect(query(ENDLESS, { onProgress })).rejects.toBe(error);
  });

  test('reports progress that rises to 1', async () => {
    const seen: number[] = [];
    await query('SELECT max(md5(i::VARCHAR)) FROM range(3000000) t(i)', { onProgress: (done) => seen.push(done) });
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
    expect(seen.at(-1)).toBe(1);
  });
});

describe('engine failures', () => {
  test.each([
    ["SELECT CAST('12 apples' AS INTEGER)", 'invalid_data', '12 apples'],
    ['SELECT 9223372036854775807 + 1', 'invalid_data', '9223372036854775807'],
    ["SELECT strptime('soon', '%Y')", 'invalid_data', 'soon'],
    ["FROM read_parquet('LICENSE')", 'unreadable_source', 'damaged'],
    ["FROM read_parquet('missing.parquet')", 'file_not_found', 'missing.parquet'],
    ['SELECT list(md5(i::VARCHAR)) FROM range(10000000) t(i)', 'engine_failed', '--memory-limit'],
    ["SELECT abs('a'::VARCHAR)", 'engine_failed', 'abs(VARCHAR)'],
  ])('%s', async (sql, code, words) => {
    const error = await query(sql, { memoryLimit: '30MB' }).catch((thrown) => thrown);
    expect(error).toMatchObject({ code, message: expect.stringContaining(words) });
    expect(error.message).not.toMatch(/LINE \d|Candidate/);
    expect(engineLine(error)).toMatch(/^[\w ]+ Error: /);
  });

  test('a missing extension is named, and is not downloaded', async () => {
    const empty = `SET extension_directory = '${folderWith()}'`;
    const server = createServer((_, response) => response.writeHead(404).end()).listen(0, '127.0.0.1');
    onTestFinished(() => void server.close());
    await once(server, 'listening');
    const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/a.parquet`;
    const error = await query(`${empty}; FROM read_parquet('${url}')`).catch((thrown) => thrown);
    expect(error).toMatchObject({ code: 'engine_missing', message: expect.stringContaining('INSTALL httpfs') });
  });
});

describe("the caller's connection", () => {
  async function connect(): Promise<DuckDBConnection> {
    const instance = await DuckDBInstance.create();
    onTestFinished(() => instance.closeSync());
    const connection = await instance.connect();
    await connection.run("SET TimeZone = 'Asia/Kathmandu'; CREATE TEMP TABLE mine AS SELECT 1 AS n");
    return connection;
  }

  test('keeps its settings and stays open, after failures and calls at the same time too', async () => {
    const connection = await connect();
    const before = (await connection.runAndReadAll(SETTINGS)).getRows();
    const options = { connection, onProgress: () => {} };
    const calls = [`${ZONE} FROM mine`, 'SELECT nothing', ZONE].map((sql) => query(sql, options).catch(() => 'failed'));
    expect(await Promise.all(calls)).toEqual([[{ zone: 'UTC' }], 'failed', [{ zone: 'UTC' }]]);
    expect((await connection.runAndReadAll(SETTINGS)).getRows()).toEqual(before);
  });

  test('gives SQL its usual meaning, whatever the settings of the database', async () => {
    const connection = await connect();
    await connection.run(ODD_SETTINGS);
    const before = (await connection.runAndReadAll(MEANING_QUERY)).getRows();
    expect(await query(MEANING_QUERY, { connection })).toEqual(MEANING_ROWS);
    expect((await connection.runAndReadAll(MEANING_QUERY)).getRows()).toEqual(before);
  });

  test('takes no limits of ours', async () => {
    await expect(openSession({ connection: await connect(), threads: 1 })).rejects.toThrow('`threads` cannot');
  });
});
