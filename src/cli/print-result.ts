import { createReadStream } from 'node:fs';
import path from 'node:path';
import { copyToFile, type Encoding, parquetQuery, type Written } from '../output/copy.js';
import { readRows } from '../output/rows.js';
import type { Described, Session } from '../engines/duckdb/session.js';
import { print, terminalWidth } from './stdout.js';

const TABLE_ROWS = 20;

/**
 * Prints a query's rows, as a table unless an encoding is given. Gives nothing if the reader left early.
 * The whole result goes to a temporary file first, so a query that fails midway prints no row at all.
 */
export async function printResult(
  session: Session,
  result: string | Described,
  encoding?: Encoding,
): Promise<Written | undefined> {
  const file = path.join(session.scratchFolder(), 'result');
  const written = await copyToFile(session, result, file, encoding ?? { format: 'parquet' });
  const content = encoding ? createReadStream(file) : await tableOf(session, file, written.rowCount);
  return (await print(content, session.signal)) ? written : undefined;
}

async function tableOf(session: Session, file: string, rowCount: number): Promise<string> {
  const { renderTable } = await import('../output/table.js');
  const { columns, rows } = await readRows(session, `${parquetQuery(file)} LIMIT ${TABLE_ROWS}`);
  return renderTable(columns, rows, { width: terminalWidth(), rowCount });
}
