import { unescape } from 'node:querystring';
import { partitionFolders } from '../engines/paths.js';
import type { Column } from '../spec/source-request.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import { type Inspection, sameName } from './inspection.js';
import { typeMap } from './reader-sql.js';

const MISSING = /^(|null|__HIVE_DEFAULT_PARTITION__)$/i;
const DAY = /^\d{4}-\d\d-\d\d$/;
const FILE = '_windrow_file';

export interface Partitions {
  readonly columns: readonly Column[];
  /** The files' own columns whose values and types come from the folders instead. */
  readonly replaced: readonly Column[];
  /** For DuckDB's file readers. */
  readonly settings: readonly string[];
}

/** The SQL that reads all files, with more settings for DuckDB's reader. */
type Reader = (settings: readonly string[]) => string;

/** The columns that folders named `key=value` add to files whose own columns are `names`. */
export async function findPartitions(
  inspection: Inspection,
  files: readonly string[],
  names: readonly string[],
  reader: Reader,
): Promise<Partitions> {
  const paths = files.map(folderValues);
  const keys = [...new Set(paths.flatMap((values) => [...values.keys()]))].sort();
  if (keys.length === 0) return { columns: [], replaced: [], settings: [] };
  const unpartitioned = { columns: [], replaced: [], settings: ['hive_partitioning = false'] };
  const isOwn = (key: string): boolean => names.some((name) => sameName(name, key));
  if (inspection.options.partitions === false) return unpartitioned;
  const isUneven = paths.some((values) => values.size < keys.length);
  // Once DuckDB takes columns from folders, it takes all of them.
  const kept = isUneven || keys.every(isOwn) ? 'file' : 'folder';
  for (const key of keys.filter(isOwn)) await warnOfConflict(inspection, key, reader, kept);
  if (keys.every(isOwn)) return unpartitioned;
  if (isUneven) {
    inspection.warnings.add(`Only some files lie in folders named for ${keys.join(', ')}, so these add no columns.`);
    return unpartitioned;
  }
  const columns = keys.map((name) => ({ name, type: typeOf(paths.map((values) => values.get(name) ?? '')) }));
  inspection.guesses.add('partitions: true');
  return {
    columns: columns.filter(({ name }) => !isOwn(name)),
    replaced: columns.filter(({ name }) => isOwn(name)),
    settings: ['hive_partitioning = true', `hive_types = ${typeMap(columns)}`],
  };
}

function folderValues(file: string): Map<string, string> {
  return new Map(partitionFolders(file).map((one) => one.split('=') as [string, string]));
}

/** Warns where a file's own column disagrees with its folder's name. */
async function warnOfConflict(
  { session, warnings }: Inspection,
  key: string,
  reader: Reader,
  kept: 'file' | 'folder',
): Promise<void> {
  const own = `coalesce(CAST(${quoteName(key)} AS VARCHAR), 'NULL')`;
  const from = reader(['hive_partitioning = false', `filename = ${quoteText(FILE)}`]);
  const rows = await session.query(
    `SELECT ${FILE} AS file, [min(${own}), max(${own})] AS ends FROM ${from} GROUP BY 1 ORDER BY 1`,
  );
  for (const { file, ends } of rows as { file: string; ends: string[] }[]) {
    const named = folderValues(file).get(key);
    const other = ends.find((value) => named !== undefined && !agree(unescape(named), value.trim()));
    if (other === undefined) continue;
    const advice =
      kept === 'file' ? 'If that is right, state' : "For the files' values and no columns from folders, state";
    warnings.add(
      `${file} lies in a folder \`${key}=${named}\`, but its own column \`${key}\` holds \`${other}\`. The ${kept}s' values are used. ${advice} \`partitions: false\`.`,
    );
    return;
  }
}

/** A folder may spell a number another way, or name only the day of a time. */
function agree(named: string, own: string): boolean {
  if (MISSING.test(named)) return MISSING.test(own);
  return (
    sameName(named, own) || (own !== '' && Number(named) === Number(own)) || (DAY.test(named) && own.startsWith(named))
  );
}

function typeOf(values: readonly string[]): string {
  const present = values.filter((value) => !MISSING.test(value));
  if (present.every((value) => /^(0|-?[1-9]\d{0,17})$/.test(value))) return 'BIGINT';
  return present.every((value) => DAY.test(value) && Date.parse(value)) ? 'DATE' : 'VARCHAR';
}
