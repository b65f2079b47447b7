import { existsSync, readdirSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../diagnostics/windrow-error.js';

/** A way to keep a table in a folder, where a log says which of the files hold its present rows. */
interface TableFormat {
  readonly name: string;
  readonly isRoot: (folder: string) => boolean;
}

export interface Table {
  readonly root: string;
  readonly format: TableFormat;
}

const holds = (folder: string, name: string): boolean => existsSync(path.join(folder, name));

const TABLE_FORMATS: readonly TableFormat[] = [
  { name: 'Delta', isRoot: (folder) => holds(folder, '_delta_log') },
  { name: 'Hudi', isRoot: (folder) => holds(folder, '.hoodie') },
  { name: 'Iceberg', isRoot: (folder) => namesIn(folder, 'metadata').some((name) => ICEBERG_METADATA.test(name)) },
  { name: 'Paimon', isRoot: (folder) => holds(folder, 'schema/schema-0') && holds(folder, 'snapshot') },
];

const ICEBERG_METADATA = /^(v\d+|\d+-.*?)(\.gz)?\.metadata\.json(\.gz)?$/;

/** Gives a function that finds the table in which a file or folder lies, at any depth and through links. */
export function tableFinder(): (location: string) => Table | undefined {
  const known = new Map<string, Table | undefined>();
  const at = (folder: string): Table | undefined => {
    if (known.has(folder)) return known.get(folder);
    const format = TABLE_FORMATS.find(({ isRoot }) => isRoot(folder));
    const parent = path.dirname(folder);
    const table = format ? { root: folder, format } : parent === folder ? undefined : at(parent);
    known.set(folder, table);
    return table;
  };
  return (folder) => at(realpathSync.native(folder));
}

export function refuseTable({ root, format }: Table): never {
  return fail(
    'unreadable_source',
    `${root} is a table in the ${format.name} format, whose files also hold rows that have since been changed or deleted.`,
    'Read it through a DuckDB extension with `source: {sql: …}`, or export it to Parquet.',
  );
}

function namesIn(folder: string, name: string): string[] {
  try {
    return holds(folder, name) ? readdirSync(path.join(folder, name)) : [];
  } catch {
    return [];
  }
}
