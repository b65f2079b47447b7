import { oneLine } from '../../output/table-cells.js';
import type { Row } from '../../engines/duckdb/session.js';

/** A value with all its digits, on one line. */
export function valueText(value: unknown): string {
  if (value === null || value === undefined) return 'NULL';
  if (Array.isArray(value)) return `[${value.map(valueText).join(', ')}]`;
  if (typeof value !== 'object') return oneLine(`${value as string | number | bigint | boolean}`);
  const fields = Object.entries(value).map(([key, item]) => `${oneLine(key)}: ${valueText(item)}`);
  return `{${fields.join(', ')}}`;
}

/** `client_id 7, as_of 2024-06-01`. */
export function rowText(row: Row, columns: readonly string[]): string {
  const named = [...new Set(columns)].filter((name) => Object.hasOwn(row, name));
  return named.map((name) => `${oneLine(name)} ${valueText(row[name])}`).join(', ');
}
