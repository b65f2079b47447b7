import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { type Inspection, type ReadResult, sameName } from '../inspection.js';
import { selectFrom } from '../reader-sql.js';
import type { InferredColumn } from './infer.js';

/** A misspelt column in a reader option would otherwise leave the guess in force. */
export function checkStatedColumns({ options }: Inspection, names: readonly string[]): void {
  for (const stated of Object.keys({ ...options.types, ...options.date_formats })) {
    if (names.some((name) => sameName(name, stated))) continue;
    fail('unknown_column', `The source has no column \`${stated}\`.`, suggest(stated, names, 'columns'));
  }
}

/** A column that the file's reader already gives with its type. */
export function asRead({ name, type }: Column): InferredColumn {
  return { name, type, sql: quoteName(name), plain: true };
}

export function selectColumns(columns: readonly InferredColumn[], from: string, where?: string): ReadResult {
  const items = columns.map(({ name, sql }) => (sql === quoteName(name) ? sql : `${sql} AS ${quoteName(name)}`));
  return {
    columns: columns.map(({ name, type }) => ({ name, type })),
    relation: { kind: 'select', sql: selectFrom(items, from, where) },
  };
}

export function tidyName(name: string): string {
  return name
    .replace(/\s+/g, (spaces) => (/^ +$/.test(spaces) ? spaces : ' '))
    .trim()
    .normalize();
}

/** Names as DuckDB would give them: `column3` for a missing one, `amount_1` for a second `amount`. */
export function uniqueNames(given: readonly string[]): string[] {
  const tidy = given.map((name, at) => tidyName(name) || `column${at}`);
  const written = new Set(tidy.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return tidy.map((name) => {
    let unique = name;
    const isFree = (): boolean =>
      !taken.has(unique.toLowerCase()) && (unique === name || !written.has(unique.toLowerCase()));
    for (let copy = 1; !isFree(); copy++) unique = `${name}_${copy}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}
