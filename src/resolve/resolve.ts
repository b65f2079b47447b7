import type { SpecPath } from '../diagnostics/problem.js';
import { type CheckedSpec, raise } from '../spec/check.js';
import { listSources } from '../spec/list-sources.js';
import { listOf } from '../spec/lists.js';
import type { Spec, StepSpec } from '../spec/schema.js';
import { Context, type Environment } from './context.js';
import { readSets } from './feature-sets.js';
import { FeatureBinder } from './features.js';
import { resolveFrame } from './frame.js';
import { resolveInput, type Rows, sourceRows } from './input.js';
import type { Model, Step } from './model.js';
import { resolveOutputs } from './outputs.js';
import { failInWindow } from './scopes.js';
import { DEFAULT_SETTINGS, inherit, itemsOf, type Settings, type Written } from './settings.js';
import { checkStepKeys, checkTopLevelKeys } from './step-keys.js';
import { outlineStep } from './steps/kinds.js';

/** Turns a spec into its model, or throws all of its mistakes at once. */
export function resolveSpec(checked: CheckedSpec, environment: Environment): Model {
  const { spec } = checked;
  const context = new Context(checked, listSources(spec), environment);
  const outer = spec.steps ? inherit(DEFAULT_SETTINGS, spec, [], context) : DEFAULT_SETTINGS;
  checkTopLevelKeys(spec, context);
  const steps: Step[] = [];
  for (const { value, path } of stepsOf(spec)) {
    const previous = steps.at(-1);
    const rows = previous ? { shape: previous.shape } : sourceRows(['source'], context);
    const where = previous || !spec.steps ? [] : itemsOf(spec.where, ['where']);
    steps.push(resolveStep(value, path, rows, outer, where, context));
  }
  raise(checked, context.problems);
  return { steps, limits: context.limits, warnings: [...context.warnings], passedThrough: context.passedThrough };
}

function stepsOf(spec: Spec): Written<StepSpec>[] {
  return spec.steps
    ? listOf(spec.steps).map((value, index) => ({ value, path: ['steps', index] }))
    : [{ value: spec, path: [] }];
}

function resolveStep(
  spec: StepSpec,
  path: SpecPath,
  rows: Rows,
  outer: Settings,
  outerWhere: readonly Written<string>[],
  context: Context,
): Step {
  const grouped = checkStepKeys(spec, path, context);
  const inherited = inherit(outer, spec, path, context);
  const settings = grouped ? inherited : { ...inherited, group_by: undefined };
  const { zone } = settings;
  const sets = readSets(spec, path, settings, context);
  const readers = [settings, ...sets.filter((set) => !set.spec.source).map((set) => set.settings)];
  const where = [...outerWhere, ...itemsOf(spec.where, [...path, 'where'])];
  const input = resolveInput(
    rows,
    readers.flatMap(({ time, known_at }) => [time, known_at]),
    where,
    zone,
    context,
  );

  const own = { features: spec.features ?? {}, path: [...path, 'features'], settings, where: [], input };
  const { body, leading, mode, drafts } = outlineStep({ spec, path, own, sets, context });
  const binder = new FeatureBinder(drafts, leading, mode, context);
  const features = binder.bindAll();
  if (mode.kind === 'frame' && mode.frame && binder.measures.all.length === 0) {
    // No feature has used the frame, so nothing has checked it.
    resolveFrame(mode.frame, { ...binder.scope(zone, input.shape), inWindow: failInWindow }, (tree) => tree);
  }
  const windows = [...(settings.windows ?? []), ...drafts.flatMap(({ window }) => window ?? [])].map(
    ({ value }) => value,
  );
  const outputs = resolveOutputs(spec, path, leading, features, [...new Set(windows)], context);
  return { body, path, input, zone, leading, features, measures: binder.measures.all, ...outputs };
}
