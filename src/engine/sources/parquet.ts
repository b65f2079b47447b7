import path from 'node:path';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { nameFiles, readingOf } from './failures.js';
import type { Inspection, Reader } from './inspection.js';
import { findPartitions } from './partitions.js';
import { patternsFor } from './patterns.js';
import { literalPath, readerCall, runsOf, selectFrom, subquery, textList, unionByName } from './reader-sql.js';
import { readTyped } from './typed-relation.js';
import { wideningOf } from './widening.js';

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
async function describeFiles({ session }: Inspection, files: readonly string[]): Promise<ParquetFile[]> {
  const sql = `SELECT file_name AS file, bit_xor(hash(name, type, converted_type, logical_type, scale, precision, column_id)) AS shape
    FROM parquet_schema(${textList(files.map(literalPath))}) GROUP BY file_name`;
  const rows = files.length > 1 ? await session.query(sql) : [];
  const shapes = new Map(rows.map((row) => [path.resolve(String(row.file)), row.shape]));
  const schemas = new Map<unknown, readonly Column[]>();
  const described: ParquetFile[] = [];
  for (const file of files) {
    const shape = shapes.get(path.resolve(file)) ?? file;
    const call = readerCall('read_parquet', [literalPath(file)], ['hive_partitioning = false']);
    const columns = schemas.get(shape) ?? (await session.describe(`SELECT * FROM ${call}`));
    schemas.set(shape, columns);
    described.push({ file, columns });
  }
  return described;
}
