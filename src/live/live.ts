import type { CatalogEntry } from '../compiler/catalog.js';
import type { CompileOptions } from '../compiler/options.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import type { SessionOptions } from '../engines/duckdb/open-session.js';
import type { Row } from '../engines/engine.js';
import type { SpecInput } from '../spec/define-spec.js';
import { isRecord } from '../spec/records.js';

export interface LiveOptions
  extends
    Pick<CompileOptions, 'source' | 'labels' | 'asOf' | 'windows'>,
    Pick<SessionOptions, 'database' | 'memoryLimit' | 'threads' | 'tempDir'> {
  /** A folder in which added rows are kept, and from which they are read at the next start. */
  readonly state?: string;
  /**
   * The column that tells events apart, so that one which comes again is not counted twice. In a list, `NAME=COLUMN`
   * gives that of a feature set.
   */
  readonly id?: string | readonly string[];
  /** How long before the newest event a row may be asked about. Default: `7d`. */
  readonly history?: string;
}

export interface Added {
  readonly added: number;
  /** The rows that were left out, as their ids were held already. */
  readonly duplicates: number;
}

/** A spec that answers for single rows, as `run` would if its sources also held every row added so far. */
export interface Live {
  readonly columns: readonly string[];
  readonly features: readonly CatalogEntry[];
  readonly warnings: readonly string[];
  /** Adds events, or with `to` the rows of a feature set or a lookup. A call is taken whole or not at all. */
  add(rows: readonly object[], options?: { readonly to?: string }): Promise<Added>;
  /**
   * An output row for each, or `null` for one that a `where` drops. With `add`, under `each_row`, each row is added
   * before the next is answered.
   */
  get(rows: readonly object[], options?: { readonly add?: boolean }): Promise<(Row | null)[]>;
  /** Waits for the calls that were made before it. */
  close(): Promise<void>;
}

export const DEFAULT_HISTORY = '7d';

const OPTIONS = 'state id history source labels asOf windows targets database memoryLimit threads tempDir'.split(' ');

/** A misspelt `state` or `add` would lose rows without a word. */
export function checkOptions(options: unknown, known: readonly string[], call: string): void {
  if (!isRecord(options)) fail('invalid_argument', `The options of \`${call}\` must be an object.`);
  const unknown = Object.keys(options).find((key) => !known.includes(key) && options[key] !== undefined);
  if (unknown !== undefined)
    fail('invalid_argument', `\`${call}\` has no option \`${unknown}\`.`, suggest(unknown, known, 'options'));
}

/** Reads a spec's sources once, and keeps in memory what its windows can still need. */
export async function openLive(spec: SpecInput, options: LiveOptions = {}): Promise<Live> {
  checkOptions(options, OPTIONS, 'openLive');
  if (options.id !== undefined && ![options.id].flat().every((id) => typeof id === 'string'))
    fail('invalid_argument', '`id` must be the name of a column, or a list of such texts.');
  const { openFeatures } = await import('./open-features.js');
  return openFeatures(spec, options);
}
