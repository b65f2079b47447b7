/** Mistakes in a spec or in the arguments. The command line exits 2 for these. */
export const SPEC_CODES = [
  'spec_syntax',
  'unknown_key',
  'missing_key',
  'invalid_value',
  'invalid_argument',
  'invalid_expression',
  'invalid_window',
  'invalid_time',
  'invalid_frame',
  'unknown_column',
  'unknown_function',
  'unknown_variable',
  'type_mismatch',
  'duplicate_name',
  'feature_cycle',
  'no_anchor',
  'ambiguous_window',
  'limit_exceeded',
  'unsupported',
] as const;

/** Failures of the data or the engine. The command line exits 1 for these. */
export const RUN_CODES = [
  'file_not_found',
  'unreadable_source',
  'ambiguous_data',
  'invalid_data',
  'output_failed',
  'engine_missing',
  'engine_failed',
  'cancelled',
] as const;

export type ErrorCode = (typeof SPEC_CODES)[number] | (typeof RUN_CODES)[number];

export type SpecPath = readonly (string | number)[];

/** A spot in a spec, whether or not it came from a file. */
export interface Place {
  readonly path: SpecPath;
  /** Points at the last key of `path`, not at its value. */
  readonly onKey?: boolean;
  /** A stretch of the value's text, such as one name in an expression. */
  readonly offset?: number;
  readonly length?: number;
}

export interface Location {
  /** The keys that lead to the spot, such as `features.spend`. */
  readonly path: string;
  readonly file?: string;
  /** Lines and columns count from 1. */
  readonly line?: number;
  readonly column?: number;
  readonly length?: number;
  readonly lineText?: string;
}

export interface Problem {
  readonly code: ErrorCode;
  readonly message: string;
  /** What to write or do instead. */
  readonly hint?: string;
  readonly place?: Place;
  readonly location?: Location;
}
