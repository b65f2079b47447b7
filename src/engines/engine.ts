import type { DialectName } from '../compiler/options.js';
import type { Environment } from '../resolve/context.js';
import type { BoundSource, Column, SourceRequest } from '../spec/source-request.js';

export type Row = Record<string, unknown>;

/** A query with the columns that DuckDB said it has, so that nobody needs to ask again. */
export interface Described {
  readonly sql: string;
  readonly columns: readonly Column[];
}

export interface Written {
  readonly columns: string[];
  readonly rowCount: number;
}

/** The live files of a Delta table, for an engine that reads them as plain Parquet. */
export interface TableLayout {
  readonly columns: readonly Column[];
  readonly parts: readonly TablePart[];
}

/** Files with the same columns and partition values. */
export interface TablePart {
  readonly files: readonly string[];
  readonly stored: readonly Column[];
  readonly partition: Readonly<Record<string, string | null>>;
}

/** A source as Windrow's own readers see it. Its `relation` is DuckDB's SQL. */
export interface LocalSource extends BoundSource {
  readonly files: readonly string[];
  readonly format: string;
  readonly table?: TableLayout;
  /** What was detected, each worded as the option that would state it. */
  readonly guesses: readonly string[];
}

/** Windrow's own readers, which an engine may use on the source that it is binding. */
export interface Readers {
  readonly inspect: () => Promise<LocalSource>;
  readonly formatByName: (file: string) => string | undefined;
}

/** A source as an engine reads it. Its `relation` is in that engine's dialect. */
export interface EngineSource extends BoundSource {
  readonly warnings?: readonly string[];
}

/** Has an engine check SQL without running it. */
export interface TypeChecker {
  describe(sql: string): Promise<Column[]>;
  /** The engine's own words, if an error means that it rejected the SQL rather than the data. */
  rejection(error: unknown): string | undefined;
}

/** What compiling a spec needs of an engine. Printing SQL needs no more, and so does not start the engine. */
export interface Binder {
  readonly dialect: DialectName;
  bindSource(request: SourceRequest, readers: Readers): Promise<EngineSource>;
  /** Without it, a function that Windrow does not know is passed on unchecked. */
  readonly functions?: () => Promise<Environment['functions']>;
  /** Without it, SQL that the engine rejects is reported when it is run. */
  readonly typeChecker?: TypeChecker;
}

/** An engine that is open for one run. What fails throws a `WindrowError` that explains it. */
export interface Engine extends Binder {
  /** For small results of plain values. */
  query(sql: string): Promise<Row[]>;
  /** Gives a DuckDB query for the rows of a statement, in order. It stays valid after `close`. */
  compute(statement: { readonly sql: string; readonly columns?: readonly Column[] }): Promise<string | Described>;
  /** Writes a statement's rows itself. It is there when the run's output is one that the engine `writesOutput`. */
  readonly write?: (sql: string) => Promise<Written>;
  close(): Promise<void>;
}
