import type { Row } from './session.js';
import type { Driver } from './driver.js';

/** A `Database` or a `Connection` of duckdb-async. */
export interface DuckDbAsyncConnection {
  all(sql: string): Promise<Row[]>;
}

/** That client can neither stop a statement nor say how far it is. */
export function duckDbAsyncDriver(connection: DuckDbAsyncConnection): Driver {
  return { rows: async (sql) => (await connection.all(sql)).map(jsonLikeRow) };
}

function jsonLikeRow(row: object): Row {
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, jsonLike(value)]));
}

function jsonLike(value: unknown): unknown {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value))) return String(value);
  if (value instanceof Date)
    return (
      value
        .toJSON()
        ?.replace('T', ' ')
        .replace(/(\.000)?Z$/, '') ?? null
    );
  if (Array.isArray(value)) return value.map(jsonLike);
  return typeof value === 'object' && value !== null ? jsonLikeRow(value) : value;
}
