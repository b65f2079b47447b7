import type { CompileOptions } from '../../compiler/options.js';
import { checkSpec, raise } from '../../spec/check.js';
import type { SpecInput } from '../../spec/define-spec.js';
import type { Session } from '../duckdb/session.js';
import type { Engine } from '../engine.js';
import type { SparkOptions } from './options.js';
import { checkFolder, stageResult, writeFolder } from './result.js';
import { closedOnAbort, openSpark, type SparkSession } from './session.js';
import { SparkSources } from './sources.js';

interface Options extends CompileOptions, SparkOptions {
  /** The caller's own Spark, which is left running. */
  readonly running: SparkSession | undefined;
  /** Where the executors are to write the result. */
  readonly folder: string | undefined;
}

/** Spark for one run. `session` converts local files, and holds the result until it is delivered. */
export async function openEngine(session: Session, spec: SpecInput, options: Options): Promise<Engine> {
  const { running, folder } = options;
  // Spark takes seconds to start, so what can be refused without it is refused first.
  raise(checkSpec(spec, options));
  if (folder !== undefined) checkFolder(folder);
  const spark = running ?? (await openSpark({ ...options, signal: session.signal }));
  const sources = new SparkSources(session, spark);
  const stoppable = <T>(work: () => Promise<T>): Promise<T> => closedOnAbort(spark, session.signal, work);
  return {
    dialect: 'spark',
    bindSource: (request, readers) => stoppable(() => sources.bind(request, readers)),
    query: (sql) => stoppable(() => spark.query(sql)),
    compute: ({ sql }) => stoppable(() => stageResult(session, spark, sql)),
    write: folder === undefined ? undefined : (sql) => stoppable(() => writeFolder(session, spark, sql, folder)),
    // A Spark that has stopped has no views left, and the failure to report is the one that stopped it.
    close: () => (running ? sources.dropViews().catch(() => undefined) : spark.close()),
  };
}
