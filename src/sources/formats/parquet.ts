import path from 'node:path';
import { literalPath } from '../../engines/paths.js';
import type { Column, SourceRequest } from '../../spec/source-request.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { nameFiles, whileReading } from '../failures.js';
import { type Inspection, type ReadResult, sameName, ZONED } from '../inspection.js';
import { seemingNamesakes } from '../namesakes.js';
import { findPartitions } from '../partitions.js';
import { patternsFor, readerCall, runsOf, selectFrom, subquery, textList, unionByName } from '../reader-sql.js';
import { readTyped } from '../typed-relation.js';
import { noteRanked, noteStoredNames } from './parquet-metadata.js';

const DAMAGED = 'The file may be cut short or still being written. If it is not Parquet, state its `format`.';

interface ParquetFile {
  readonly file: string;
  readonly columns: readonly Column[];
  /** The columns that are stored as INT96. */
  readonly oldTimes: readonly string[];
  /** The columns that are stored in nanoseconds. */
  readonly fineTimes: readonly string[];
}

export async function readParquet(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const described = await describeFiles(inspection, files);
  const schemas = [...new Set(described.map(({ columns }) => columns))];
  if (schemas.some((columns) => seemingNamesakes(columns).length > 0)) await noteStoredNames(inspection, files);
  if (files[0] !== undefined) await noteRanked(inspection, files[0]);
  const read = await readDescribed(inspection, files, described);
  const isFine = ({ name, type }: Column): boolean =>
    type === ZONED && described.every(({ fineTimes }) => fineTimes.includes(name));
  return {
    ...read,
    columns: read.columns.map((column) => (isFine(column) ? { ...column, nanoseconds: true } : column)),
  };
}

async function readDescribed(
  inspection: Inspection,
  files: readonly string[],
  described: readonly ParquetFile[],
): Promise<ReadResult> {
  const schemas = [...new Set(described.map(({ columns }) => columns))];
  const names = schemas.flat().map(({ name }) => name);
  const united = schemas.length > 1 ? ['union_by_name = true'] : [];
  const { settings } = await findPartitions(inspection, files, names, (more) =>
    readerCall('read_parquet', files.map(literalPath), [...united, ...more]),
  );
  const call = (patterns: readonly string[]): string => readerCall('read_parquet', patterns, [...united, ...settings]);

  const widen = wideningOf(schemas.flat(), inspection.request);
  const castsOf = ({ columns }: ParquetFile): string[] =>
    columns.flatMap((column) => widen(column)?.concat(` AS ${quoteName(column.name)}`) ?? []);
  const runs = runsOf(described, castsOf);
  if (runs.every(([first]) => castsOf(first).length === 0)) {
    return readTyped(inspection, call(await patternsFor(inspection, files)), nameFiles(files));
  }
  const selects = runs.map((run) => {
    const casts = castsOf(run[0]);
    const from = call(run.map(({ file }) => literalPath(file)));
    return selectFrom([casts.length > 0 ? `* REPLACE (${casts.join(', ')})` : '*'], from);
  });
  return readTyped(inspection, subquery(unionByName(selects)), nameFiles(files));
}

/** Files with equal schemas share one list of columns, so that thousands of files take few queries. */
export function describeFiles(inspection: Inspection, files: readonly string[]): Promise<ParquetFile[]> {
  return whileReading(nameFiles(files), () => describeAll(inspection, files), DAMAGED);
}

async function describeAll(inspection: Inspection, files: readonly string[]): Promise<ParquetFile[]> {
  const rows = await inspection.session.query(`
    SELECT
      file_name AS file,
      hash(list_sort(list(hash(name, type, converted_type, logical_type, scale, precision, num_children)))) AS shape,
      coalesce(list(name) FILTER (WHERE type = '${INT96}'), []) AS old_times,
      coalesce(list(name) FILTER (WHERE logical_type LIKE '%NanoSeconds%'), []) AS fine_times
    FROM parquet_schema(${textList(files.map(literalPath))})
    GROUP BY file_name`);
  const byFile = new Map(rows.map((row) => [path.resolve(String(row.file)), row]));
  const schemas = new Map<unknown, readonly Column[]>();
  const described: ParquetFile[] = [];
  for (const file of files) {
    const { shape = file, old_times: oldTimes = [], fine_times: fineTimes = [] } = byFile.get(path.resolve(file)) ?? {};
    const columns = schemas.get(shape) ?? (await describeFile(inspection, file, oldTimes as string[]));
    schemas.set(shape, columns);
    described.push({ file, columns, oldTimes: oldTimes as string[], fineTimes: fineTimes as string[] });
  }
  return described;
}

/** Taking an INT96 time for wall-clock time would be a mistake only in a zone other than UTC. */
async function describeFile(
  { session, request, guesses }: Inspection,
  file: string,
  oldTimes: readonly string[],
): Promise<Column[]> {
  const call = readerCall('read_parquet', [literalPath(file)], ['hive_partitioning = false']);
  return (await session.describe(`SELECT * FROM ${call}`)).map(({ name, type }) => {
    const stated = request.times.find(({ column }) => sameName(column, name));
    const isInUtc =
      type === 'TIMESTAMP' && oldTimes.includes(name) && request.timezone !== 'UTC' && stated?.type !== 'TIMESTAMP';
    if (isInUtc && stated && !stated.type) guesses.add(`time: {column: ${name}, type: TIMESTAMPTZ}`);
    return { name, type: isInUtc ? INT96 : type };
  });
}

const ZONELESS = /^(DATE|TIMESTAMP(_\w+)?)$/;
const WHOLE = /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/;
const MOST_DIGITS = 38;

/** A Parquet time of Spark's old kind, which DuckDB reads as a TIMESTAMP although it is a time in UTC. */
export const INT96 = 'INT96';

/**
 * Given the columns of all files, the cast that one file's column needs before they are united. DuckDB widens most
 * types rightly by itself. These are the cases where it would use the session's zone or lose digits.
 */
export function wideningOf(all: readonly Column[], request: SourceRequest): (column: Column) => string | undefined {
  const typesByName = new Map<string, Set<string>>();
  for (const { name, type } of all) {
    typesByName.set(name.toLowerCase(), (typesByName.get(name.toLowerCase()) ?? new Set<string>()).add(type));
  }
  return (column) => {
    const others = [...(typesByName.get(column.name.toLowerCase()) ?? [])].filter((type) => type !== column.type);
    return widenTime(column, others, request) ?? widenNumber(column, others, request);
  };
}

function widenTime({ name, type }: Column, others: readonly string[], { timezone }: SourceRequest): string | undefined {
  const value = quoteName(name);
  if (others.includes('VARCHAR')) {
    const inUtc = type === ZONED ? `timezone('UTC', ${value})` : type === INT96 ? value : undefined;
    return inUtc && `CAST(${inUtc} AS VARCHAR) || 'Z'`;
  }
  if (type === INT96) return `timezone('UTC', ${value})`;
  if (ZONELESS.test(type) && (others.includes(ZONED) || others.includes(INT96))) {
    return `timezone(${quoteText(timezone)}, CAST(${value} AS TIMESTAMP))`;
  }
  // Nanoseconds reach only to the year 2262, and other files may mark "never" with 9999.
  return type === 'TIMESTAMP_NS' && others.length > 0 ? `CAST(${value} AS TIMESTAMP)` : undefined;
}

function widenNumber({ name, type }: Column, others: readonly string[], { keys }: SourceRequest): string | undefined {
  const value = quoteName(name);
  const isKey = keys.some((key) => sameName(key, name));
  // pandas saves whole numbers as doubles in any file where one is missing.
  if (isKey && /^(FLOAT|DOUBLE)$/.test(type) && others.some((other) => WHOLE.test(other))) {
    const message = quoteText(`The key ${name} is a whole number in some files, but in another it is `);
    return `CAST(CASE WHEN ${value} % 1 <> 0 THEN error(${message} || ${value}) ELSE ${value} END AS BIGINT)`;
  }
  const { scale } = digitsOf(type);
  const isNarrow =
    type === 'FLOAT'
      ? others.some((other) => other !== 'DOUBLE')
      : others.some((other) => digitsOf(other).whole + scale > MOST_DIGITS);
  return isNarrow ? `CAST(${value} AS DOUBLE)` : undefined;
}

function digitsOf(type: string): { whole: number; scale: number } {
  const [, precision = WHOLE.test(type) ? 20 : 0, scale = 0] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  return { whole: Number(precision) - Number(scale), scale: Number(scale) };
}
