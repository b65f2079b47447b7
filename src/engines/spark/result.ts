import { existsSync, mkdtempSync, readdirSync, renameSync, statSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../../diagnostics/windrow-error.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { removeTemporary, trackTemporary } from '../duckdb/temporary-paths.js';
import { atAnyDepth, convertColumns } from '../duckdb/convert.js';
import { counted } from '../../diagnostics/counted.js';
import type { Session } from '../duckdb/session.js';
import { SHARED_FOLDERS } from './failures.js';
import { localUrl } from './local-files.js';
import type { SparkSession } from './session.js';
import type { Written } from '../engine.js';
import { isRemote, literalPath } from '../paths.js';
import { writeFailure } from '../write-failure.js';

/** Spark stores an interval as a bare number: of months in 32 bits, or of microseconds in 64. */
const fromSpark = atAnyDepth((value, { name }) =>
  name === 'INTERVAL'
    ? `CASE typeof(${value}) WHEN 'INTEGER' THEN to_months(CAST(${value} AS INTEGER))
      ELSE make_timestamp(${value}) - TIMESTAMP '1970-01-01' END`
    : value,
);

/** Runs a query on Spark, and gives the DuckDB query that reads its rows back in order. */
export async function stageResult(session: Session, spark: SparkSession, sql: string): Promise<string> {
  const folder = path.join(mkdtempSync(path.join(session.scratchFolder(), 'result-')), 'rows');
  const { columns, rowCount } = await spark.write(sql, localUrl(folder));
  return convertColumns(await arrivedRows(session, folder, rowCount), columns, fromSpark);
}

/** Refuses, before any work is done, a local folder that could not be written. */
export function checkFolder(output: string): void {
  if (isRemote(output)) return;
  const target = path.resolve(output);
  if (existsSync(target) && (!statSync(target).isDirectory() || readdirSync(target).length > 0)) {
    fail(
      'output_failed',
      `The output ${output} exists already.`,
      'Windrow replaces no folder. Delete it, or name another.',
    );
  }
  if (!existsSync(path.dirname(target))) fail('output_failed', `There is no folder ${path.dirname(output)}.`);
}

/** A local folder appears whole or not at all. At a URL, Spark's `_SUCCESS` file marks a whole one. */
export async function writeFolder(
  session: Session,
  spark: SparkSession,
  sql: string,
  output: string,
): Promise<Written> {
  const write = async (url: string): Promise<Written> => {
    const { columns, rowCount } = await spark.write(sql, url);
    return { columns: columns.map(({ name }) => name), rowCount };
  };
  if (isRemote(output)) return write(output);
  const target = path.resolve(output);
  const draft = trackTemporary(path.join(path.dirname(target), `.windrow-${process.pid}-${Date.now()}.tmp`));
  try {
    const written = await write(localUrl(draft));
    await arrivedRows(session, draft, written.rowCount);
    renameSync(draft, target);
    return written;
  } catch (error) {
    throw writeFailure(output, error);
  } finally {
    removeTemporary(draft);
  }
}

/** An executor on another machine writes to its own disk, and Spark reports success all the same. */
async function arrivedRows(session: Session, folder: string, rowCount: number): Promise<string> {
  const parts = quoteText(`${literalPath(folder)}/*.parquet`);
  const rows = `SELECT * FROM read_parquet(${parts}, hive_partitioning = false)`;
  const any = existsSync(folder) && readdirSync(folder).some((name) => name.endsWith('.parquet'));
  const [found] = any ? await session.query(`SELECT count(*) AS arrived FROM (${rows})`) : [];
  const arrived = Number(found?.arrived ?? 0);
  if (any && arrived === rowCount) return rows;
  const message = `Spark wrote ${counted(rowCount, 'row')}, but ${arrived} reached this machine.`;
  return fail('output_failed', message, SHARED_FOLDERS);
}
