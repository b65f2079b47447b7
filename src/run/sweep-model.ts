import { type GenerateOptions, planModel } from '../compiler/generate.js';
import type { Session } from '../engines/duckdb/session.js';
import type { Model } from '../resolve/model.js';
import type { Planned } from '../sql/statement.js';

export interface Swept {
  /** Gives the rows, until it is released. */
  readonly sql: string;
  readonly release: () => Promise<void>;
}

/** The plan of a run on the embedded DuckDB, where that has a sweep in it. */
export function planWithSweeps(model: Model, options: GenerateOptions): Planned | undefined {
  if ((options.dialect ?? 'duckdb') !== 'duckdb') return undefined;
  const planned = planModel(model, options, true);
  const sweeps = [...planned.plans.values()].some(({ jobs }) => jobs.some(({ strategy }) => strategy === 'sweep'));
  return sweeps ? planned : undefined;
}

/**
 * Runs a model's sweeps. Undefined where it has none, or where the data turns out not to suit one: the model's plain
 * statement then serves. A caller's own connection is never swept, as functions cannot be removed from it again.
 */
export async function sweepModel(
  session: Session,
  model: Model,
  options: GenerateOptions,
  warn?: (warning: string) => void,
): Promise<Swept | undefined> {
  const planned = session.native && planWithSweeps(model, options);
  if (!planned) return undefined;
  const { runStages } = await import('./sweep/run-stages.js');
  const outcome = await runStages(session, session.native, planned, options);
  if ('sql' in outcome) return outcome;
  if (options.plan === 'sweep') warn?.(`SQL is used in place of the sweep, as ${outcome.declined}.`);
  return undefined;
}
