import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { explainStep } from '../plan/explain.js';
import type { PlanOptions } from '../plan/plan.js';
import { planStep } from '../plan/planner.js';
import { isStep, type Model } from '../resolve/model.js';
import { allSteps, nestedSpecsOf } from '../resolve/nested.js';
import { DIALECTS } from '../sql/dialects/index.js';
import { printStatement } from '../sql/print-statement.js';
import { buildStatement, type Planned } from '../sql/statement.js';
import { type CatalogEntry, catalogOf } from './catalog.js';
import { type CompileOptions, DIALECT_NAMES, PLAN_NAMES } from './options.js';

export interface GenerateOptions extends Pick<CompileOptions, 'dialect' | 'plan' | 'sort'> {
  readonly statisticsOf?: PlanOptions['statisticsOf'];
}

export interface Generated {
  readonly sql: string;
  readonly features: CatalogEntry[];
  readonly planned: Planned;
}

/** Plans a model and prints it. */
export function generate(model: Model, options: GenerateOptions): Generated {
  const planned = planModel(model, options);
  return {
    sql: printStatement(buildStatement(planned, options.sort ?? true), planned.dialect),
    features: catalogOf(model),
    planned,
  };
}

/** Says in words how each step is computed, and why. */
export function explain(planned: Planned): string {
  const { model, plans } = planned;
  const nested = nestedSpecsOf(model).map(
    (one) => `From ${one.name}:\n${explain({ ...planned, model: one.model }).replace(/^(?=.)/gm, '  ')}`,
  );
  const steps = model.steps.map((step) => explainStep(step, plans.get(step)));
  return [...nested, ...steps.map((text, index) => (steps.length > 1 ? `Step ${index + 1}. ${text}` : text))].join(
    '\n\n',
  );
}

export function planModel(model: Model, options: GenerateOptions, sweeps = false): Planned {
  const dialect = DIALECTS[oneOf('dialect', options.dialect ?? 'duckdb', DIALECT_NAMES)];
  const planning: PlanOptions = {
    plan: oneOf('plan', options.plan ?? 'auto', PLAN_NAMES),
    statisticsOf: options.statisticsOf ?? ((): undefined => undefined),
    slidesFrames: dialect.slidesFrames,
    storesSharedCtes: dialect.storesSharedCtes,
    hintsJoins: dialect.hintsJoins,
    sweeps,
  };
  const steps = allSteps(model).filter((step) => isStep(step, 'aggregate'));
  return { model, dialect, plans: new Map(steps.map((step) => [step, planStep(step, planning)])) };
}

/** Callers in JavaScript have no types to stop them. */
function oneOf<Name extends string>(option: string, value: Name, names: readonly Name[]): Name {
  if (names.includes(value)) return value;
  return fail(
    'invalid_argument',
    `There is no ${option} \`${String(value)}\`.`,
    suggest(String(value), names, `${option}s`),
  );
}
