import type { CompileOptions } from '../compiler/options.js';
import { checkSpec } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { listSources } from '../spec/list-sources.js';
import { origins } from '../spec/origin.js';
import { type Inputs, refuseOverlap } from '../output/overlap.js';
import { prepare } from './prepare.js';
import type { Session } from '../engines/duckdb/session.js';

type Options = CompileOptions & { readonly output?: string; readonly database?: string };

/** Everything that comes before the main query, so that nothing can fail once the output has been replaced. */
export async function prepareRun(
  session: Session,
  spec: SpecInput,
  options: Options,
): Promise<{ sql: string; warnings: string[] }> {
  const prepared = await prepare(session, spec, options, 'run');
  if (options.output !== undefined) await refuseOverlap(options.output, inputsOf(spec, options, prepared.inputFiles));
  return { sql: prepared.sql, warnings: [...prepared.notes, ...(await prepared.audit())] };
}

/** All that a run of the spec reads, given the data files that `prepare` found. */
export function inputsOf(spec: SpecInput, options: Options, dataFiles: readonly string[]): Inputs {
  const sources = listSources(checkSpec(spec, options).spec);
  return {
    files: [...dataFiles, origins.get(spec)?.text.file, options.database].filter((file) => file !== undefined),
    patterns: sources.flatMap(({ source }) => (source.kind === 'files' ? source.paths : [])),
  };
}
