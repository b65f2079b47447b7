import type { DuckDBConnection } from '@duckdb/node-api';
import type { Column } from '../../spec/source-request.js';
import type { Described, Row } from '../engine.js';

export type { Described, Row };

/** Makes the caller's progress display follow a statement: the last of a run, or one for a share of what is left. */
export interface Followed {
  readonly progress?: boolean | number;
}

/**
 * A DuckDB connection, in UTC and the Gregorian calendar, for the length of one command or library call.
 * A statement that fails throws a `WindrowError`; `engineLine` gives DuckDB's own words for it.
 */
export interface Session {
  /** Runs a statement. */
  execute(sql: string, options?: Followed): Promise<void>;
  /**
   * For small results. Values are JSON-like: BIGINT, DECIMAL and times arrive as text.
   * Cast decimals and times to VARCHAR where every digit counts, as duckdb-async rounds them.
   */
  query(sql: string, options?: Followed): Promise<Row[]>;
  describe(sql: string): Promise<Column[]>;
  /** Copies a query's rows to a temporary table, which `close` drops, and gives its name. */
  materialize(sql: string): Promise<string>;
  /** A private folder, made on first use and removed by `close`. */
  scratchFolder(): string;
  /** The client itself, where the database is Windrow's own and not the caller's. */
  readonly native?: DuckDBConnection;
  readonly signal: AbortSignal | undefined;
  close(): Promise<void>;
}

export async function described(session: Session, query: string | Described): Promise<Described> {
  return typeof query === 'string' ? { sql: query, columns: await session.describe(query) } : query;
}
