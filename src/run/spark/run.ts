import type { CompileOptions } from '../../compiler/options.js';
import { checkSpec, raise } from '../../spec/check.js';
import type { SpecInput } from '../../spec/define-spec.js';
import type { Written } from '../../output/copy.js';
import { refuseOverlap } from '../../output/overlap.js';
import { inputsOf } from '../prepare-run.js';
import type { Session } from '../../engines/duckdb/session.js';
import { isRemote } from '../../sources/list-files.js';
import { type EngineOptions, writesFolder } from '../../engines/spark/options.js';
import { prepareOnSpark } from './prepare.js';
import { checkFolder, stageResult, writeFolder } from './result.js';
import { closedOnAbort, openSpark } from '../../engines/spark/session.js';
import { SparkSources } from './sources.js';

type Options = CompileOptions & EngineOptions & { readonly output?: string };

/** The folder that the executors wrote, or else the DuckDB query that reads Spark's rows back. */
export type Computed = { readonly warnings: string[] } & ({ readonly written: Written } | { readonly sql: string });

/** Computes a spec on Spark. `session` converts local files, and holds the result until it is delivered. */
export async function computeOnSpark(session: Session, spec: SpecInput, options: Options): Promise<Computed> {
  const { engine, output } = options;
  const checked = checkSpec(spec, options);
  raise(checked);
  const folder = writesFolder(options) ? output : undefined;
  if (folder !== undefined) checkFolder(folder);
  const spark = typeof engine === 'object' ? engine : await openSpark({ ...options, signal: session.signal });
  const sources = new SparkSources(session, spark);
  try {
    return await closedOnAbort(spark, session.signal, async () => {
      const { sql, inputFiles, warnings } = await prepareOnSpark({ session, spark, sources }, checked, options);
      if (output !== undefined && !isRemote(output)) await refuseOverlap(output, inputsOf(spec, options, inputFiles));
      return folder === undefined
        ? { warnings, sql: await stageResult(session, spark, sql) }
        : { warnings, written: await writeFolder(session, spark, sql, folder) };
    });
  } finally {
    // A Spark that has stopped has no views left, and the failure to report is the one that stopped it.
    await (spark === engine ? sources.dropViews().catch(() => undefined) : spark.close());
  }
}
