import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { SparkSession } from './session.js';

export const ENGINE_NAMES = ['duckdb', 'spark'] as const;

export interface SparkOptions {
  /** Such as `spark://host:7077` or `yarn`. Default: the one in Spark's own settings, or else all local cores. */
  readonly master?: string;
  /** Spark's settings, as for `spark-submit --conf`. */
  readonly conf?: Readonly<Record<string, string | number | boolean>>;
  /** Whether Spark's log goes to stderr. */
  readonly verbose?: boolean;
}

export interface EngineOptions extends SparkOptions {
  /** Default: `duckdb`. `spark` starts a Spark for this one run, and one from `openSpark` serves many. */
  readonly engine?: (typeof ENGINE_NAMES)[number] | SparkSession;
}

interface Options extends EngineOptions {
  readonly dialect?: string;
  readonly database?: string;
  readonly connection?: unknown;
  readonly output?: string;
  readonly format?: string;
  readonly incremental?: boolean;
}

/** Whether a run is on Spark. Options that its engine would ignore are refused. */
export function usesSpark(options: Options): boolean {
  const { engine = 'duckdb', dialect } = options;
  if (typeof engine !== 'object' && !ENGINE_NAMES.includes(engine)) {
    fail('invalid_argument', `There is no engine \`${engine}\`.`, suggest(String(engine), ENGINE_NAMES, 'engines'));
  }
  const onSpark = engine !== 'duckdb';
  if (dialect !== undefined && dialect !== (onSpark ? 'spark' : 'duckdb')) {
    fail('invalid_argument', "`run` takes no `dialect` but its engine's.", 'Set `engine`, or use `toSql` for the SQL.');
  }
  const [starting] = (['master', 'conf'] as const).filter((name) => options[name] !== undefined);
  if (starting && engine !== 'spark') {
    const hint = onSpark ? 'Give it to `openSpark`.' : 'Add `--engine spark`.';
    fail('invalid_argument', `\`${starting}\` is for starting Spark.`, hint);
  }
  const [ofDuckDb] = (['database', 'connection'] as const).filter((name) => options[name] !== undefined);
  if (onSpark && ofDuckDb) {
    fail('invalid_argument', `\`${ofDuckDb}\` is for DuckDB.`, "On Spark, tables come from Spark's catalog.");
  }
  if (onSpark && options.incremental) {
    fail(
      'unsupported',
      'An incremental run is on DuckDB alone.',
      'On Spark, run each day with --as-of into a folder of its own.',
    );
  }
  if (writesFolder(options) && (options.format ?? 'parquet') !== 'parquet') {
    fail('invalid_argument', 'Spark writes a folder only as Parquet.', 'Name a local file for another format.');
  }
  return onSpark;
}

/** Whether Spark's executors are to write the output themselves: it is a URL, or ends in a slash. */
export function writesFolder({ engine = 'duckdb', output = '' }: Options): boolean {
  return engine !== 'duckdb' && /\/$|^[a-z][a-z\d+.-]+:\/\//i.test(output);
}
