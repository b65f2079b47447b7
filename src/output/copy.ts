import { mkdtempSync } from 'node:fs';
import path from 'node:path';
import { type ColumnType, parseType } from '../engines/duckdb/column-type.js';
import { type Conversion, convertColumns } from '../engines/duckdb/convert.js';
import { parquetValue } from '../engines/duckdb/parquet-values.js';
import { described, type Described, type Session } from '../engines/duckdb/session.js';
import type { Written } from '../engines/engine.js';
import { literalPath } from '../engines/paths.js';
import type { Column } from '../spec/source-request.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import { csvValue, guardedHeading, jsonValue } from './text-values.js';

export const FILE_FORMATS = ['parquet', 'csv', 'tsv', 'json', 'jsonl', 'arrow', 'arrows'] as const;
export type FileFormat = (typeof FILE_FORMATS)[number];

export interface Encoding {
  readonly format: FileFormat;
  readonly gzip?: boolean;
  /** Whether CSV and TSV keep a spreadsheet from running text as a formula. Default: true. */
  readonly formulaGuard?: boolean;
}

export type { Written };

const COPY_OPTIONS: Readonly<Record<Exclude<FileFormat, 'arrow' | 'arrows'>, string>> = {
  // Most features have too many values for a dictionary, and trying for one takes a third of the time.
  parquet: 'FORMAT parquet, DICTIONARY_SIZE_LIMIT 1000, WRITE_BLOOM_FILTER false',
  csv: 'FORMAT csv, HEADER true',
  tsv: "FORMAT csv, HEADER true, DELIMITER '\t'",
  json: 'FORMAT json, ARRAY true',
  jsonl: 'FORMAT json',
};

/** Has DuckDB write a query's rows to an absolute path. If it fails, part of the file may be there. */
export async function copyToFile(
  session: Session,
  query: string | Described,
  file: string,
  encoding: Encoding,
): Promise<Written> {
  const { format } = encoding;
  if (format === 'arrow' || format === 'arrows') {
    const rows = path.join(mkdtempSync(path.join(session.scratchFolder(), 'result-')), 'rows.parquet');
    const written = await copyToFile(session, query, rows, { format: 'parquet' });
    const { writeArrow } = await import('./arrow.js');
    await writeArrow(session, parquetQuery(rows), written.rowCount, file, format === 'arrow' ? 'file' : 'stream');
    return written;
  }
  const { sql, columns } = await described(session, query);
  const own = format === 'parquet' ? parquetOptions(columns) : COPY_OPTIONS[format];
  const options = [own, 'USE_TMP_FILE false', ...(encoding.gzip ? ['COMPRESSION gzip'] : [])];
  const statement = `COPY (${encoded(sql, columns, encoding)}) TO ${quoteText(file)} (${options.join(', ')})`;
  const [written] = await session.query(statement, { progress: true });
  return { columns: columns.map(({ name }) => name), rowCount: Number(written?.Count) };
}

/** Intervals are written as text, so a reader needs to be told which columns those are. */
export function parquetOptions(columns: readonly Column[]): string {
  const names = columns.filter(({ type }) => type === 'INTERVAL').map(({ name }) => name);
  const nested = columns.flatMap(({ name, type }) =>
    type !== 'INTERVAL' && type.includes('INTERVAL') ? intervalPaths(parseType(type), [name]) : [],
  );
  const notes = Object.entries({ windrow_intervals: names, windrow_nested_intervals: nested })
    .filter(([, items]) => items.length > 0)
    .map(([key, items]) => `${key}: ${quoteText(JSON.stringify(items))}`);
  return COPY_OPTIONS.parquet + (notes.length > 0 ? `, KV_METADATA {${notes.join(', ')}}` : '');
}

/** Each path goes on with the position of a field, 0 for a list's items or a map's keys, and 1 for a map's values. */
function intervalPaths(type: ColumnType, path: readonly (string | number)[]): (readonly (string | number)[])[] {
  if (type.kind === 'scalar') return type.name === 'INTERVAL' ? [path] : [];
  const parts =
    type.kind === 'list'
      ? [type.item]
      : type.kind === 'map'
        ? [type.key, type.value]
        : type.fields.map((field) => field.type);
  return parts.flatMap((part, at) => intervalPaths(part, [...path, at]));
}

/** The query that reads back a result which is in a Parquet file already. */
export function parquetQuery(file: string): string {
  return `SELECT * FROM read_parquet(${quoteText(literalPath(file))}, hive_partitioning = false)`;
}

function encoded(sql: string, columns: readonly Column[], { format, formulaGuard = true }: Encoding): string {
  const plainly = (convert: Conversion): string => convertColumns(sql, columns, convert);
  if (format === 'parquet') return plainly(parquetValue);
  if (format === 'json' || format === 'jsonl') return plainly(jsonValue);
  if (!formulaGuard) return plainly(csvValue(false));
  const guarded = columns.map(({ name, type }) => ({ name: guardedHeading(name), type }));
  return convertColumns(sql, guarded, csvValue(true));
}
