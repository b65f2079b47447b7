import type { CompileOptions } from './compiler/options.js';
import { type SessionOptions, withSession } from './engines/duckdb/open-session.js';
import type { Session } from './engines/duckdb/session.js';
import type { Row, Written } from './engines/engine.js';
import { chooseBackend, type EngineOptions } from './engines/registry.js';
import { type BackfillSummary, incrementalFolder, type IncrementalOptions } from './incremental/options.js';
import { outputFile, type OutputOptions, writeOutput } from './output/output-file.js';
import { readRows } from './output/rows.js';
import { type Delivery, runSpec } from './run/run.js';
import type { SpecInput } from './spec/define-spec.js';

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
  const warnings: string[] = [];
  const work = planRun(options, {
    warn: (more) => void warnings.push(...more),
    rows: async (session, result) => {
      const { columns, rows } = await readRows(session, result);
      return { columns, rows, rowCount: rows.length };
    },
  });
  return { ...(await withSession(options, (session) => work(session, spec))), warnings };
}

/**
 * Checks a run's options, and gives the work that they ask for. The library and the command line differ only in
 * `delivery`, which takes the warnings, and the rows if there is no `output`.
 */
export function planRun<Delivered>(
  options: RunOptions,
  delivery: Delivery<Delivered>,
): (session: Session, spec: SpecInput) => Promise<Delivered | Written | BackfillSummary> {
  const backend = chooseBackend(options);
  const folder = incrementalFolder(options);
  if (folder) {
    return async (session, spec) => {
      const { runBackfill } = await import('./incremental/backfill.js');
      const summary = await runBackfill(session, spec, { ...options, output: folder });
      delivery.warn(summary.warnings);
      return summary;
    };
  }
  const { output } = options;
  const file = output === undefined || backend.writesOutput?.(options) ? undefined : outputFile(output, options);
  const rows: Delivery<Delivered | Written>['rows'] = file
    ? (session, result) => writeOutput(session, result, file)
    : delivery.rows;
  return (session, spec) => runSpec(backend, session, spec, options, { ...delivery, rows });
}
