import type { Row } from './session.js';
import type { Driver } from './driver.js';

/** A `DuckDBConnection` of @duckdb/node-api, by its shape, as the caller may have another copy of the package. */
export interface NodeApiConnection {
  runAndReadAll(sql: string): Promise<{ getRowObjectsJson(): Row[] }>;
  interrupt(): void;
  readonly progress: { readonly percentage: number };
}

export function nodeApiDriver(connection: NodeApiConnection): Driver {
  return {
    rows: async (sql) => (await connection.runAndReadAll(sql)).getRowObjectsJson(),
    interrupt: () => connection.interrupt(),
    progress: () => connection.progress.percentage / 100,
  };
}
