import { partitionFolders } from '../engines/paths.js';
import type { Column } from '../spec/source-request.js';
import { type Inspection, sameName } from './inspection.js';
import { typeMap } from './reader-sql.js';

const MISSING = /^(|null|__HIVE_DEFAULT_PARTITION__)$/i;

export interface Partitions {
  readonly columns: readonly Column[];
  /** For DuckDB's file readers. */
  readonly settings: readonly string[];
}

/** The columns that folders named `key=value` add to files whose own columns are `names`. */
export function findPartitions(inspection: Inspection, files: readonly string[], names: readonly string[]): Partitions {
  const paths = files.map((file) => new Map(partitionFolders(file).map((one) => one.split('=') as [string, string])));
  const keys = [...new Set(paths.flatMap((values) => [...values.keys()]))].sort();
  if (keys.length === 0) return { columns: [], settings: [] };
  const unpartitioned = { columns: [], settings: ['hive_partitioning = false'] };
  const isOwn = (key: string): boolean => names.some((name) => sameName(name, key));
  if (inspection.options.partitions === false || keys.every(isOwn)) return unpartitioned;
  if (paths.some((values) => values.size < keys.length)) {
    inspection.warnings.add(`Only some files lie in folders named for ${keys.join(', ')}, so these add no columns.`);
    return unpartitioned;
  }
  const columns = keys.map((name) => ({ name, type: typeOf(paths.map((values) => values.get(name) ?? '')) }));
  inspection.guesses.add('partitions: true');
  return {
    columns: columns.filter(({ name }) => !isOwn(name)),
    settings: ['hive_partitioning = true', `hive_types = ${typeMap(columns)}`],
  };
}

function typeOf(values: readonly string[]): string {
  const present = values.filter((value) => !MISSING.test(value));
  if (present.every((value) => /^(0|-?[1-9]\d{0,17})$/.test(value))) return 'BIGINT';
  return present.every((value) => /^\d{4}-\d\d-\d\d$/.test(value) && Date.parse(value)) ? 'DATE' : 'VARCHAR';
}
