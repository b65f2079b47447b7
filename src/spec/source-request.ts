import type { SpecPath } from '../diagnostics/problem.js';
import type { FileSource } from './source-schema.js';

export type Source =
  | { readonly kind: 'files'; readonly paths: readonly string[]; readonly options: Omit<FileSource, 'path'> }
  | { readonly kind: 'table'; readonly name: readonly string[] }
  | { readonly kind: 'query'; readonly sql: string };

/** The output of another spec. `loadSpec` has put the spec itself in place of its path. */
export interface SpecSource {
  readonly kind: 'spec';
  readonly spec: unknown;
}

export interface TimeColumn {
  readonly column: string;
  readonly type?: 'DATE' | 'TIMESTAMP' | 'TIMESTAMPTZ';
  readonly format?: string;
  readonly unit?: 's' | 'ms' | 'us' | 'ns';
}

/**
 * How a column of a text file tells rows apart. A `key` is a whole number or text. A `group` has its usual type, unless
 * two of its values would become one. An `operand` is computed with too, so only lost digits make it text.
 */
export type KeyRole = 'key' | 'group' | 'operand';

/** One source of a spec, with what the spec says about its columns. */
export interface SourceRequest<Kind = Source> {
  /** `path` joined with dots: `source`, `labels.source`, `steps.1.feature_sets.0.source`, `source.spec.source`. */
  readonly id: string;
  readonly path: SpecPath;
  readonly source: Kind;
  /** Columns used as `time` or `known_at`. A later step's may be listed too, so not all need exist. */
  readonly times: readonly TimeColumn[];
  /** Columns used as entity or label keys. */
  readonly keys: readonly string[];
  /** Other columns and fields that tell rows apart, in lower case. Not all need exist. */
  readonly roles?: ReadonlyMap<string, KeyRole>;
  /** Whether the spec's text names this column. Doubts about other columns need not stop a run. */
  readonly mentions: (column: string) => boolean;
  readonly timezone: string;
}

export type AnyRequest = SourceRequest | SourceRequest<SpecSource>;

export function isSpecRequest(request: AnyRequest): request is SourceRequest<SpecSource> {
  return request.source.kind === 'spec';
}

export interface Column {
  readonly name: string;
  /** In DuckDB's spelling, on every engine. */
  readonly type: string;
  /** A TIMESTAMPTZ that is stored in nanoseconds, which later versions of DuckDB read as another type. */
  readonly nanoseconds?: boolean;
}

/** A column that is read under another name, since an earlier one has its own, in some case. */
export interface Namesake {
  readonly written: string;
  readonly name: string;
  /** Only the names that DuckDB gave are known, and they suggest it. */
  readonly isGuess?: boolean;
}

/** What an engine found out about a source. */
export interface BoundSource {
  readonly columns: readonly Column[];
  /** Whether the types were inferred from text, not stored with the data. */
  readonly typesGuessed?: boolean;
  readonly namesakes?: readonly Namesake[];
  /** The columns that were saved as ordered categories. */
  readonly ranked?: readonly string[];
  /** The dates in a source of holidays, as days since 1970, if they have been read. */
  readonly holidays?: readonly number[];
  /** A reader call, a table name or a SELECT without brackets. Left out, the dialect reads the source its own way. */
  readonly relation?: { readonly kind: 'from' | 'select'; readonly sql: string };
}
