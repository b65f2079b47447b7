import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { SettledColumn } from '../columns/settle.js';
import { type Inspection, type Reader, sameName } from '../inspection.js';
import { selectFrom } from '../reader-sql.js';

/** A misspelt column in a reader option would otherwise leave the guess in force. */
export function checkStatedColumns({ options }: Inspection, names: readonly string[]): void {
  for (const stated of Object.keys({ ...options.types, ...options.date_formats })) {
    if (names.some((name) => sameName(name, stated))) continue;
    fail('unknown_column', `The source has no column \`${stated}\`.`, suggest(stated, names, 'columns'));
  }
}

/** A column that the file's reader already gives with its type. */
export function asRead({ name, type }: Column): SettledColumn {
  return { name, type, sql: quoteName(name), plain: true };
}

export function readerOf(columns: readonly SettledColumn[], from: string, where?: string): Reader {
  const items = columns.map(({ name, sql }) => (sql === quoteName(name) ? sql : `${sql} AS ${quoteName(name)}`));
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    relation: { kind: 'select', sql: selectFrom(items, from, where) },
  };
}
