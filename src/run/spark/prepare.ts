import { generate, planModel } from '../../compiler/generate.js';
import type { CompileOptions } from '../../compiler/options.js';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import { resolveSpec } from '../../resolve/resolve.js';
import { type CheckedSpec, raise } from '../../spec/check.js';
import { listSources } from '../../spec/list-sources.js';
import { audit } from '../audit/audit.js';
import type { Session } from '../../engines/duckdb/session.js';
import type { InspectedSource } from '../../sources/inspect.js';
import type { SparkSession } from '../../engines/spark/session.js';
import type { SparkSources } from './sources.js';

export interface PreparedOnSpark {
  readonly sql: string;
  readonly inputFiles: readonly string[];
  readonly warnings: string[];
}

/** Compiles a spec against its sources as Spark sees them, and looks through them for what deserves a warning. */
export async function prepareOnSpark(
  { session, spark, sources }: { session: Session; spark: SparkSession; sources: SparkSources },
  checked: CheckedSpec,
  options: CompileOptions,
): Promise<PreparedOnSpark> {
  const found = new Map<string, InspectedSource>();
  try {
    for (const request of listSources(checked.spec)) found.set(request.id, await sources.inspect(request));
    const model = resolveSpec(checked, { sourceOf: ({ id }) => found.get(id) });
    const planning = { ...options, dialect: 'spark' } as const;
    const { sql } = generate(model, planning);
    const asking = { ...session, query: (query: string) => spark.query(query) };
    // Given no sources, the audit leaves out the questions that only DuckDB can answer.
    const audited = await audit(asking, { checked, model, sources: new Map(), unread: [] }, planModel(model, planning));
    const all = [...found.values()];
    return {
      sql,
      inputFiles: all.flatMap(({ files }) => files),
      warnings: [...new Set([...model.warnings, ...all.flatMap(({ warnings }) => warnings), ...audited])],
    };
  } catch (error) {
    if (error instanceof WindrowError && error.problems[0]?.place && !error.location) raise(checked, error.problems);
    throw error;
  }
}
