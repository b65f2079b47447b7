import { generate, type Generated, type GenerateOptions } from '../compiler/generate.js';
import type { CompileOptions } from '../compiler/options.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Binder, Engine } from '../engines/engine.js';
import { binderFor } from '../engines/registry.js';
import type { Inputs } from '../output/overlap.js';
import { pathsIn } from '../sources/query-files.js';
import { type CheckedSpec, checkSpec, locating } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { audit } from './audit/audit.js';
import { bindSpec, type BoundSpec, type CompiledSpec, type Purpose } from './bind-spec.js';
import { gatherStatistics } from './statistics.js';
import { checkTypes } from './type-errors.js';

export interface Prepared extends CompiledSpec, Generated {
  /** The options that it was planned with, statistics among them. */
  readonly planning: GenerateOptions;
  /** All that a run reads, which its output must not replace. */
  readonly inputs: Inputs;
  /** What was detected in the sources, each worded as the option that would state it. */
  readonly guesses: readonly string[];
  /** Warnings that took no pass over the data. */
  readonly notes: readonly string[];
  /** Looks through the data for what else deserves a warning. The engine is the session's DuckDB by default. */
  audit(engine?: Pick<Engine, 'query'>): Promise<string[]>;
}

/** Compiles a spec against its real sources, and has the engine check the SQL where it can. */
export async function prepare(
  session: Session,
  spec: SpecInput,
  options: CompileOptions & { readonly database?: string; readonly sweeps?: boolean },
  purpose: Purpose,
  engine?: Binder,
): Promise<Prepared> {
  const binder = engine ?? (await binderFor(session, options.dialect));
  return prepareChecked(session, binder, checkSpec(spec, options), options, purpose);
}

async function prepareChecked(
  session: Session,
  binder: Binder,
  checked: CheckedSpec,
  options: CompileOptions & { readonly database?: string },
  purpose: Purpose,
): Promise<Prepared> {
  // A nested spec is first compiled alone, so that whatever is wrong with it is placed in its own file.
  const bound = await bindSpec(session, binder, checked, purpose, (inner) =>
    prepareChecked(session, binder, inner, options, purpose),
  );
  const { model, unread } = bound;
  const sources = [...bound.sources];
  const inDialect = { ...options, dialect: binder.dialect };
  const planning = { ...inDialect, statisticsOf: await gatherStatistics(session, bound, inDialect) };
  const generated = locating(checked, () => generate(model, planning));
  const runnable = unread.length === 0 && sources.every(([, { relation }]) => relation);
  const checker = runnable ? binder.typeChecker : undefined;
  const columns = checker && (await checkTypes(checker, bound, generated.sql, planning));
  const types = new Map(columns?.map(({ name, type }) => [name, type]));
  const otherFiles = [...specFiles(bound), options.database].filter((file) => file !== undefined);
  const written = bound.requests.map(({ id, source }) => {
    if (source.kind === 'files') return { files: [], patterns: source.paths };
    return pathsIn(bound.sources.get(id)?.definition ?? (source.kind === 'query' ? source.sql : ''));
  });
  return {
    ...bound,
    ...generated,
    planning,
    columns,
    features: generated.features.map((feature) => ({ ...feature, type: types.get(feature.name) ?? feature.type })),
    inputs: {
      files: [...sources.flatMap(([, { files }]) => files), ...written.flatMap(({ files }) => files), ...otherFiles],
      patterns: written.flatMap(({ patterns }) => patterns),
    },
    guesses: sources.flatMap(([id, { guesses }]) => guesses.map((guess) => `Detected in ${id}: ${guess}`)),
    notes: [
      ...model.warnings,
      ...new Set(sources.flatMap(([, { warnings }]) => warnings)),
      ...unread.map(({ message }) => `${message.replace(/\.$/, '')}. The columns are not checked.`),
      ...bound.engineWarnings,
    ],
    audit: (on = session) => audit(session, on, bound, generated.planned),
  };
}

function specFiles({ checked, nested }: BoundSpec): (string | undefined)[] {
  return [checked.file, ...[...nested.values()].flatMap(specFiles)];
}
