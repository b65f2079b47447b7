import { fail } from '../../diagnostics/windrow-error.js';
import { borrow, type Connection } from './borrowed.js';
import type { OpenDriver } from './driver.js';
import { type EmbeddedOptions, openEmbedded } from './embedded.js';
import { engineError } from './engine-error.js';
import { Scratch } from './scratch.js';
import { sessionSettings } from './settings.js';
import { runWatched } from './watch.js';
import type { Session } from './session.js';

export interface SessionOptions extends EmbeddedOptions {
  /** Your own connection, from @duckdb/node-api or duckdb-async. Default: an embedded DuckDB. */
  readonly connection?: Connection;
  /** Where spills and converted files go, in a private folder. Default: the system's temporary folder. */
  readonly tempDir?: string;
  readonly signal?: AbortSignal;
  /** Called about ten times a second during the main query, with the share that is done, from 0 to 1. */
  readonly onProgress?: (fraction: number) => void;
}

export async function openSession(options: SessionOptions = {}): Promise<Session> {
  const scratch = new Scratch(options.tempDir);
  const driver = await openDriver(options, scratch).catch((error: unknown) => {
    scratch.remove();
    throw engineError(error);
  });
  const { onProgress } = options;
  let done = 0;
  const query: Session['query'] = (sql, { progress = false } = {}) => {
    const [before, share] = [done, Number(progress) * (1 - done)];
    done = progress === true ? 0 : before + share;
    const follow = (fraction: number): void =>
      onProgress?.(progress === true && fraction === 1 ? 1 : before + share * fraction);
    return runWatched(driver, sql, options.signal, onProgress && progress ? follow : undefined);
  };
  const tables: string[] = [];
  // This bypasses the signal, so that a cancelled run too leaves nothing on the caller's connection.
  const dropTables = (): Promise<unknown> =>
    Promise.allSettled(tables.splice(0).map((table) => driver.rows(`DROP TABLE IF EXISTS ${table}`)));
  return {
    query,
    execute: async (sql, statementOptions) => void (await query(sql, statementOptions)),
    describe: async (sql) =>
      (await query(`DESCRIBE ${sql}`)).map((row) => ({ name: String(row.column_name), type: String(row.column_type) })),
    materialize: async (sql) => {
      const table = `windrow_${Math.random().toString(36).slice(2)}`;
      tables.push(table);
      await query(`CREATE TEMPORARY TABLE ${table} AS ${sql}`);
      return table;
    },
    scratchFolder: () => scratch.folder(),
    native: driver.native,
    signal: options.signal,
    close: () =>
      dropTables()
        .then(() => driver.release())
        .finally(() => scratch.remove()),
  };
}

/** Opens a session for the length of `work`. */
export async function withSession<T>(options: SessionOptions, work: (session: Session) => Promise<T>): Promise<T> {
  const session = await openSession(options);
  const result = await work(session).catch(async (error: unknown) => {
    // The first failure is the one to report, should closing fail for the same reason.
    await session.close().catch(() => undefined);
    throw error;
  });
  await session.close();
  return result;
}

async function openDriver(options: SessionOptions, scratch: Scratch): Promise<OpenDriver> {
  const settings = sessionSettings(options.onProgress !== undefined);
  if (!options.connection) return openEmbedded(options, settings, scratch.folder());
  const clash = (['database', 'memoryLimit', 'threads'] as const).find((key) => options[key] !== undefined);
  if (clash) {
    fail('invalid_argument', `\`${clash}\` cannot be used with \`connection\`.`, 'Set it where you open the database.');
  }
  return borrow(options.connection, settings);
}
