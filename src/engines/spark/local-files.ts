import { mkdtempSync } from 'node:fs';
import path from 'node:path';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import type { Column } from '../../spec/source-request.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { asText, atAnyDepth, convertColumns } from '../duckdb/convert.js';
import { parquetValue } from '../duckdb/parquet-values.js';
import type { Session } from '../duckdb/session.js';
import type { FileView, SparkSession } from './session.js';
import type { LocalSource } from '../engine.js';
import { partitionFolders } from '../paths.js';
import { ZONED } from './schema.js';

/** The types that Spark can be told to read a time, or a folder's name, as. */
const READ_AS: Readonly<Record<string, string>> = {
  TIMESTAMP: 'timestamp_ntz',
  BIGINT: 'long',
  DATE: 'date',
  VARCHAR: 'string',
};

const ALIKE: Readonly<Record<string, string>> = {
  UTINYINT: 'SMALLINT',
  USMALLINT: 'INTEGER',
  UINTEGER: 'BIGINT',
  UBIGINT: 'DECIMAL(20,0)',
};

const forSpark = atAnyDepth((value, type) => {
  if (type.name.startsWith('TIMESTAMP_')) return `CAST(${value} AS TIMESTAMP)`;
  return /^(TIME( WITH.*)?|UUID|JSON|ENUM|BIT)$/.test(type.name) ? asText(value) : parquetValue(value, type);
});

/** Without the scheme, a cluster would look for the path on its own file system. */
export function localUrl(file: string): string {
  return `file:${path.resolve(file)}`;
}

export function literalUrl(file: string): string {
  return localUrl(file).replace(/[\\*?[\]{}]/g, '\\$&');
}

/** Has Spark read Parquet files where they are. Gives nothing if it would not see the columns that DuckDB sees. */
export async function viewInPlace(
  spark: SparkSession,
  name: string,
  { files, columns }: LocalSource,
): Promise<Column[] | undefined> {
  const folders = partitionFolders(files[0] ?? '');
  const inFolders = (column: Column): boolean => folders.some((folder) => folder.startsWith(`${column.name}=`));
  const [base = ''] = (files[0] ?? '').split(`${folders[0]}/`);
  const options = { mergeSchema: 'true', ...(columns.some(inFolders) && { basePath: localUrl(base) }) };
  const view: FileView = { name, format: 'parquet', paths: files.map(literalUrl), options };
  try {
    const seen = await spark.createView(view);
    if (seen.length !== columns.length || seen.some((column, at) => column.name !== columns[at]?.name))
      return undefined;
    const differing = columns.filter(({ type }, at) => seen[at]?.type !== (ALIKE[type] ?? type));
    const typeOnSpark = (column: Column): string | undefined => seen[columns.indexOf(column)]?.type;
    // To Spark an INT96 time is always an instant, and the name of a folder may be any type.
    const correctable = (column: Column): boolean =>
      inFolders(column) ? column.type in READ_AS : column.type === 'TIMESTAMP' && typeOnSpark(column) === ZONED;
    if (!differing.every(correctable)) return undefined;
    const types = Object.fromEntries(differing.map((column) => [column.name, READ_AS[column.type] ?? '']));
    return differing.length === 0 ? seen : await spark.createView({ ...view, types });
  } catch (error) {
    if (error instanceof WindrowError && error.code !== 'engine_missing') return undefined;
    throw error;
  }
}

/** Has DuckDB copy a source to Parquet, so that both engines read every file in the same way. */
export async function viewOfCopy(
  session: Session,
  spark: SparkSession,
  name: string,
  { columns, relation }: LocalSource,
): Promise<Column[]> {
  if (!relation) throw new TypeError('The source was not converted');
  const file = path.join(mkdtempSync(path.join(session.scratchFolder(), 'source-')), 'copy.parquet');
  const rows = relation.kind === 'from' ? `SELECT * FROM ${relation.sql}` : relation.sql;
  await session.execute(`COPY (${convertColumns(rows, columns, forSpark)}) TO ${quoteText(file)} (FORMAT parquet)`);
  return spark.createView({ name, format: 'parquet', paths: [literalUrl(file)] });
}
