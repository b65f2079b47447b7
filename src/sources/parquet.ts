import path from 'node:path';
import type { Column } from '../spec/source-request.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { nameFiles, readingOf } from './failures.js';
import { type Inspection, type Reader, sameName } from './inspection.js';
import { findPartitions } from './partitions.js';
import { patternsFor } from './patterns.js';
import { literalPath, readerCall, runsOf, selectFrom, subquery, textList, unionByName } from './reader-sql.js';
import { readTyped } from './typed-relation.js';
import { INT96, wideningOf } from './widening.js';

const DAMAGED = 'The file may be cut short or still being written. If it is not Parquet, state its `format`.';

interface ParquetFile {
  readonly file: string;
  readonly columns: readonly Column[];
}

export async function readParquet(inspection: Inspection, files: readonly string[]): Promise<Reader> {
  const described = await readingOf(nameFiles(files), () => describeFiles(inspection, files), DAMAGED);
  const schemas = [...new Set(described.map(({ columns }) => columns))];
  const names = schemas.flat().map(({ name }) => name);
  const { settings } = findPartitions(inspection, files, names);
  const call = (patterns: readonly string[]): string =>
    readerCall('read_parquet', patterns, schemas.length > 1 ? ['union_by_name = true', ...settings] : settings);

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
async function describeFiles(inspection: Inspection, files: readonly string[]): Promise<ParquetFile[]> {
  const rows = await inspection.session.query(`
    SELECT
      file_name AS file,
      hash(list_sort(list(hash(name, type, converted_type, logical_type, scale, precision, num_children)))) AS shape,
      coalesce(list(name) FILTER (WHERE type = '${INT96}'), []) AS old_times
    FROM parquet_schema(${textList(files.map(literalPath))})
    GROUP BY file_name`);
  const byFile = new Map(rows.map((row) => [path.resolve(String(row.file)), row]));
  const schemas = new Map<unknown, readonly Column[]>();
  const described: ParquetFile[] = [];
  for (const file of files) {
    const { shape = file, old_times: oldTimes = [] } = byFile.get(path.resolve(file)) ?? {};
    const columns = schemas.get(shape) ?? (await describeFile(inspection, file, oldTimes as string[]));
    schemas.set(shape, columns);
    described.push({ file, columns });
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
