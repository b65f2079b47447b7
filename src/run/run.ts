import type { CompileOptions } from '../compiler/options.js';
import type { SpecInput } from '../spec/define-spec.js';
import { backfill } from '../incremental/backfill.js';
import { type BackfillSummary, incrementalFolder, type IncrementalOptions } from '../incremental/options.js';
import { type SessionOptions, withSession } from '../engines/duckdb/open-session.js';
import { outputFile, type OutputOptions, writeOutput } from '../output/output-file.js';
import { readRows } from '../output/rows.js';
import { prepareRun } from './prepare-run.js';
import type { Row } from '../engines/duckdb/session.js';
import { type EngineOptions, usesSpark, writesFolder } from '../engines/spark/options.js';
import { computeOnSpark } from './spark/run.js';

export interface RunOptions extends CompileOptions, SessionOptions, EngineOptions, OutputOptions, IncrementalOptions {
  /** A file to write the rows to, in the format that its extension names. */
  readonly output?: string;
}

export interface RunSummary {
  readonly columns: string[];
  readonly rowCount: number;
  /** What the command line would say on stderr, such as how many events had no key. */
  readonly warnings: string[];
}

export interface RunResult extends RunSummary {
  readonly rows: Row[];
}

/** Computes a spec's features, and returns the rows or writes them to `options.output`. */
export function run(spec: SpecInput, options: RunOptions & { readonly incremental: true }): Promise<BackfillSummary>;
export function run(spec: SpecInput, options?: RunOptions & { readonly output?: undefined }): Promise<RunResult>;
export function run(spec: SpecInput, options: RunOptions): Promise<RunSummary>;
export async function run(spec: SpecInput, options: RunOptions = {}): Promise<RunSummary | RunResult> {
  const compute: typeof computeOnSpark = usesSpark(options) ? computeOnSpark : prepareRun;
  const folder = incrementalFolder(options);
  if (folder) return withSession(options, (session) => backfill(session, spec, { ...options, output: folder }));
  const file = options.output === undefined || writesFolder(options) ? undefined : outputFile(options.output, options);
  return withSession(options, async (session) => {
    const computed = await compute(session, spec, options);
    if ('written' in computed) return { ...computed.written, warnings: computed.warnings };
    const { sql, warnings } = computed;
    if (file) return { ...(await writeOutput(session, sql, file)), warnings };
    const { columns, rows } = await readRows(session, sql);
    return { columns, rows, rowCount: rows.length, warnings };
  });
}
