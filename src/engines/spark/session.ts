import { fail } from '../../diagnostics/windrow-error.js';
import type { Column } from '../../spec/source-request.js';
import { cancelled } from '../duckdb/engine-error.js';
import type { Row } from '../duckdb/session.js';
import { DriverProcess } from './driver-process.js';
import { HOW_TO_INSTALL } from './launch.js';
import type { SparkOptions } from './options.js';
import { columnsOf, type Schema } from './schema.js';

const OLDEST_MAJOR = 4;

export interface FileView {
  readonly name: string;
  readonly format: string;
  readonly paths: readonly string[];
  readonly options?: Readonly<Record<string, string>>;
  /** Types to read columns as, in the spelling of Spark's JSON schemas. */
  readonly types?: Readonly<Record<string, string>>;
}

/** A running Spark. What fails throws a `WindrowError`, whose `cause` holds Spark's whole message. */
export interface SparkSession {
  /** Runs a statement, and gives its rows. For small results of plain values. */
  query(sql: string): Promise<Row[]>;
  describe(sql: string): Promise<Column[]>;
  /** Makes a temporary view of some files. */
  createView(view: FileView): Promise<Column[]>;
  /** Has the executors write a query's rows to a new Parquet folder. */
  write(sql: string, folder: string): Promise<{ columns: Column[]; rowCount: number }>;
  close(): Promise<void>;
}

/** Starts Spark. It runs until `close`, or until this process ends. */
export async function openSpark(options: SparkOptions & { readonly signal?: AbortSignal } = {}): Promise<SparkSession> {
  const driver = new DriverProcess(options);
  const spark: SparkSession = {
    query: (sql) => driver.request('rows', { sql }),
    describe: async (sql) => columnsOf(await driver.request('describe', { sql })),
    createView: async ({ types = {}, options = {}, ...view }) =>
      columnsOf(await driver.request('view', { ...view, options, column_types: types })),
    write: async (sql, folder) => {
      const { schema, rowCount } = await driver.request<{ schema: Schema; rowCount: number }>('write', { sql, folder });
      return { columns: columnsOf(schema), rowCount };
    },
    close: () => driver.stop(),
  };
  await closedOnAbort(spark, options.signal, () => checkVersion(driver)).catch(async (error: unknown) => {
    await spark.close();
    throw error;
  });
  return spark;
}

export async function closedOnAbort<T>(
  spark: SparkSession,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const close = (): void => void spark.close();
  signal?.addEventListener('abort', close);
  try {
    signal?.throwIfAborted();
    return await work();
  } catch (error) {
    throw signal?.aborted ? cancelled() : error;
  } finally {
    signal?.removeEventListener('abort', close);
  }
}

async function checkVersion(driver: DriverProcess): Promise<void> {
  const version = await driver.request<string>('version', {});
  if (parseInt(version) < OLDEST_MAJOR) {
    fail('engine_missing', `This is Spark ${version}, and Windrow needs ${OLDEST_MAJOR}.0 or later.`, HOW_TO_INSTALL);
  }
}
