import type { CatalogEntry } from '../compiler/catalog.js';
import { generate, type Generated, type GenerateOptions } from '../compiler/generate.js';
import type { CompileOptions } from '../compiler/options.js';
import { locating, raise } from '../spec/check.js';
import type { SpecInput } from '../spec/define-spec.js';
import { audit } from './audit/audit.js';
import { bindSpec, type BoundSpec, type Purpose } from './bind-spec.js';
import { blame, isRefusal } from './blame.js';
import type { Session } from '../engines/duckdb/session.js';
import { standInNote } from '../sources/stand-in.js';
import { gatherStatistics } from './statistics.js';

export interface Prepared extends BoundSpec, Generated {
  readonly inputFiles: readonly string[];
  /** What was detected in the sources, each worded as the option that would state it. */
  readonly guesses: readonly string[];
  /** Warnings that took no pass over the data. */
  readonly notes: readonly string[];
  /** Looks through the data for what else deserves a warning. */
  audit(): Promise<string[]>;
}

/** Compiles a spec against its real sources, and has the engine check the SQL where it can. */
export async function prepare(
  session: Session,
  spec: SpecInput,
  options: CompileOptions,
  purpose: Purpose,
): Promise<Prepared> {
  const bound = await bindSpec(session, spec, options, purpose);
  const { model, unread } = bound;
  const sources = [...bound.sources];
  const planning = { ...options, statisticsOf: await gatherStatistics(session, bound, options) };
  const generated = locating(bound.checked, () => generate(model, planning));
  const unconverted = sources.filter(([, { relation }]) => !relation);
  const runnable = (options.dialect ?? 'duckdb') === 'duckdb' && unread.length + unconverted.length === 0;
  return {
    ...bound,
    ...generated,
    features: runnable ? await withEngineTypes(session, bound, generated, planning) : generated.features,
    inputFiles: sources.flatMap(([, { files }]) => files),
    guesses: sources.flatMap(([id, { guesses }]) => guesses.map((guess) => `Detected in ${id}: ${guess}`)),
    notes: [
      ...model.warnings,
      ...new Set(sources.flatMap(([, { warnings }]) => warnings)),
      ...unread.map(({ message }) => `${message.replace(/\.$/, '')}. The columns are not checked.`),
      ...unconverted.map(([id]) => standInNote(id, options.dialect)),
    ],
    audit: () => audit(session, bound, generated.planned),
  };
}

async function withEngineTypes(
  session: Session,
  { checked, model }: BoundSpec,
  { sql, features }: Generated,
  options: GenerateOptions,
): Promise<CatalogEntry[]> {
  const columns = await session.describe(sql).catch(async (error: unknown) => {
    if (isRefusal(error)) raise(checked, await blame(session, model, options));
    throw error;
  });
  const types = new Map(columns.map(({ name, type }) => [name, type]));
  return features.map((feature) => ({ ...feature, type: types.get(feature.name) ?? feature.type }));
}
