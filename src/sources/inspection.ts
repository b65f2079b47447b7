import type { Session } from '../engines/duckdb/session.js';
import type { TableLayout } from '../engines/engine.js';
import type { BoundSource, Column, Namesake, SourceRequest } from '../spec/source-request.js';
import type { ReaderOptions } from '../spec/source-schema.js';

export const ZONED = 'TIMESTAMP WITH TIME ZONE';

export type FileFormat = NonNullable<ReaderOptions['format']>;

export interface InspectedSource extends BoundSource {
  /** The local files that are read, in order. A pipe or an archive is represented by its unpacked copy. */
  readonly files: readonly string[];
  /** For each of the user's files, a text that changes when the file does. It is taken before the file is read. */
  readonly stamps: ReadonlyMap<string, string>;
  /** The SQL behind a table or a query, with that of the views which it uses. */
  readonly definition?: string;
  readonly format: FileFormat | 'table' | 'query' | 'remote' | 'state';
  /** What was detected, each worded as the option that would state it. */
  readonly guesses: readonly string[];
  readonly warnings: readonly string[];
  /** DuckDB cannot read the files unaided. Unless they were converted, there is no `relation`. */
  readonly needsConversion: boolean;
  readonly table?: TableLayout;
}

/** A table at one version. */
export interface Snapshot {
  readonly root: string;
  readonly version: number;
  readonly columns: readonly Column[];
  readonly files: readonly LiveFile[];
}

export interface LiveFile {
  readonly file: string;
  /** The value of each partition column, as text. */
  readonly partition: Readonly<Record<string, string | null>>;
}

/** What every reader works with, and where it notes what the user should know. */
export interface Inspection {
  readonly session: Session;
  readonly request: SourceRequest;
  readonly options: ReaderOptions;
  /** The SQL is to be printed and kept, not run at once. */
  readonly isForPrint: boolean;
  /** The tables that the files belong to. */
  readonly snapshots: readonly Snapshot[];
  /** For each scratch copy, what messages should call it. */
  readonly originals: Map<string, string>;
  /** Each name that some file gives a column, with the name under which it is read. */
  readonly spellings: Map<string, Namesake>;
  /** The columns that were saved as ordered categories. */
  readonly ranked: Set<string>;
  readonly guesses: Set<string>;
  readonly warnings: Set<string>;
}

/** The columns that a format's reader found, and the SQL that gives the rows. */
export interface ReadResult extends Required<Pick<BoundSource, 'columns' | 'relation'>> {
  readonly converted?: boolean;
  readonly table?: TableLayout;
}

/** An option as YAML, ready to paste into a spec. */
export function optionText(name: string, value: string | number | boolean | readonly string[]): string {
  const list = (items: readonly string[]): string => `[${items.map(yamlText).join(', ')}]`;
  const written = typeof value === 'object' ? list(value) : typeof value === 'string' ? yamlText(value) : value;
  return `${yamlText(name)}: ${written}`;
}

/** An option that maps columns to values, for one column. */
export function columnOption(name: string, column: string, value: string | readonly string[]): string {
  return `${name}: {${optionText(column, value)}}`;
}

function yamlText(text: string): string {
  if (/^[a-z][\w-]*$/i.test(text) && !/^(null|true|false)$/i.test(text)) return text;
  return /[\p{Cc}']/u.test(text) ? JSON.stringify(text) : `'${text}'`;
}

export function sameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

/** The columns that the spec is sure to need, which help to find the header and the sheet. */
export function expectedNames({ keys, times }: SourceRequest): string[] {
  return [...keys, ...times.map(({ column }) => column)];
}
