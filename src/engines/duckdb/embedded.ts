import { existsSync } from 'node:fs';
import path from 'node:path';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import type { OpenDriver } from './driver.js';
import { firstLine } from './engine-error.js';
import { nodeApiDriver } from './node-api.js';
import { applySettings, type Settings } from './settings.js';

export interface EmbeddedOptions {
  /** A DuckDB file that holds the spec's tables. It is opened read-only. */
  readonly database?: string;
  /** Such as `4GB`. Past it, DuckDB spills to disk. */
  readonly memoryLimit?: string;
  readonly threads?: number;
}

const MEMORY_SIZE = /^\d+(\.\d+)?\s*[KMGT]i?B?$/i;

export async function openEmbedded(
  options: EmbeddedOptions,
  settings: Settings,
  scratchFolder: string,
): Promise<OpenDriver> {
  const config = { ...configOf(options), temp_directory: path.join(scratchFolder, 'spill') };
  const { DuckDBInstance, version } = await import('@duckdb/node-api').catch(engineMissing);
  const { database } = options;
  const instance = await (database === undefined
    ? DuckDBInstance.create(':memory:', config)
    : DuckDBInstance.create(path.resolve(database), config).catch((error) =>
        unreadableDatabase(database, version(), error),
      ));
  const connection = await instance.connect();
  const driver = nodeApiDriver(connection);
  await applySettings(driver, settings);
  const release = (): Promise<void> => {
    connection.closeSync();
    instance.closeSync();
    return Promise.resolve();
  };
  return { ...driver, native: connection, release };
}

function configOf({ database, memoryLimit, threads }: EmbeddedOptions): Settings {
  // A download of an extension can stall for minutes. One that is installed already still loads on demand.
  const config: Record<string, string> = { autoinstall_known_extensions: 'false' };
  if (database !== undefined) {
    if (!existsSync(database)) fail('file_not_found', `The database ${database} does not exist.`);
    config.access_mode = 'READ_ONLY';
  }
  if (memoryLimit !== undefined) {
    if (!MEMORY_SIZE.test(memoryLimit)) {
      fail('invalid_argument', `\`${memoryLimit}\` is not a memory limit.`, 'Write a size such as 4GB or 512MB.');
    }
    config.memory_limit = memoryLimit.replace(/B?$/i, 'B');
  }
  if (threads !== undefined) {
    if (!Number.isInteger(threads) || threads < 1 || threads > 1024) {
      fail('invalid_argument', 'The number of threads must be a whole number from 1 to 1024.');
    }
    config.threads = String(threads);
  }
  return config;
}

function engineMissing(cause: unknown): never {
  const message = `DuckDB could not be loaded on ${process.platform}-${process.arch}: ${firstLine(cause)}`;
  const hint = 'Install Windrow again with its optional dependencies, which hold the engine for each platform.';
  throw new WindrowError({ code: 'engine_missing', message, hint }, [], { cause });
}

function unreadableDatabase(database: string, engine: string, cause: unknown): never {
  const line = firstLine(cause);
  const [, found, newest] = /version number (\d+).* and (\d+)/.exec(line) ?? [];
  if (Number(found) > Number(newest)) {
    const message = `The database ${database} was written by a newer DuckDB, and is too new for the one in Windrow (${engine}).`;
    const hint =
      "In the DuckDB that wrote it, export the table with `COPY events TO 'events.parquet'`, or copy the database to a file that is attached with `(STORAGE_VERSION 'v1.2.0')`. Or run the output of `windrow sql` there.";
    throw new WindrowError({ code: 'unreadable_source', message, hint }, [], { cause });
  }
  const message = `The database ${database} cannot be opened: ${line}`;
  const hint = /version number/.test(line)
    ? 'An old version of DuckDB wrote it. Export the table to Parquet there.'
    : /\block\b/i.test(line)
      ? 'Close the program that is writing to it, or use a copy.'
      : undefined;
  throw new WindrowError({ code: 'unreadable_source', message, hint }, [], { cause });
}
