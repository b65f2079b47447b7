import type { CompileOptions } from '../../compiler/options.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { SpecInput } from '../../spec/define-spec.js';
import type { Session } from '../duckdb/session.js';
import type { Binder, Engine } from '../engine.js';
import { isRemote } from '../paths.js';
import type { SparkOptions } from './options.js';
import type { SparkSession } from './session.js';

/** The options of a run that bear on Spark. */
export interface SparkRunOptions extends CompileOptions, SparkOptions {
  readonly engine?: string | SparkSession;
  readonly database?: string;
  readonly connection?: unknown;
  readonly output?: string;
  readonly format?: string;
  readonly incremental?: boolean;
}

const START_OPTIONS = ['master', 'conf'] as const;

export const SPARK_BACKEND = {
  title: 'Spark',
  startOptions: START_OPTIONS,
  owns: (engine: object | null): boolean => engine !== null && 'createView' in engine,
  checkOptions,
  writesOutput,
  binder: async (session: Session): Promise<Binder> => (await import('./printed-sources.js')).printingBinder(session),
  async open(session: Session, spec: SpecInput, options: SparkRunOptions): Promise<Engine> {
    const { openEngine } = await import('./engine.js');
    const running = typeof options.engine === 'object' ? options.engine : undefined;
    return openEngine(session, spec, {
      ...options,
      running,
      folder: writesOutput(options) ? options.output : undefined,
    });
  },
};

function checkOptions(options: SparkRunOptions): void {
  const starting = START_OPTIONS.find((name) => options[name] !== undefined);
  if (starting && typeof options.engine === 'object') {
    fail('invalid_argument', `\`${starting}\` is for starting Spark.`, 'Give it to `openSpark`.');
  }
  const ofDuckDb = (['database', 'connection'] as const).find((name) => options[name] !== undefined);
  if (ofDuckDb) {
    fail('invalid_argument', `\`${ofDuckDb}\` is for DuckDB.`, "On Spark, tables come from Spark's catalog.");
  }
  if (options.incremental) {
    const hint = 'On Spark, run each day with --as-of into a folder of its own.';
    fail('unsupported', 'An incremental run is on DuckDB alone.', hint);
  }
  if (writesOutput(options) && (options.format ?? 'parquet') !== 'parquet') {
    fail('invalid_argument', 'Spark writes a folder only as Parquet.', 'Name a local file for another format.');
  }
}

/** The executors write an output that is a URL, or that ends in a slash. */
function writesOutput({ output = '' }: SparkRunOptions): boolean {
  return output.endsWith('/') || isRemote(output);
}
