import type { Column } from '../spec/source-request.js';

export type Row = Record<string, unknown>;

/** A DuckDB connection for the length of one command or library call. */
export interface Session {
  execute(sql: string): Promise<void>;
  /** For small results. Values are JSON-like: BIGINT, DECIMAL and times arrive as text. */
  query(sql: string): Promise<Row[]>;
  describe(sql: string): Promise<Column[]>;
  /** A private folder, made on first use and removed by `close`. */
  scratchFolder(): string;
  readonly signal: AbortSignal | undefined;
  close(): Promise<void>;
}
