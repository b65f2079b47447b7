import type { SpecPath } from '../diagnostics/problem.js';
import { type CheckedSpec, raise } from '../spec/check.js';
import { listRequests } from '../spec/list-sources.js';
import { listOf } from '../spec/lists.js';
import type { Spec, StepSpec } from '../spec/schema.js';
import { Context, type Environment } from './context.js';
import { readSets } from './feature-sets.js';
import { FeatureBinder } from './features.js';
import { rowClockOf } from './frame-direction.js';
import { resolveFrame } from './frame.js';
import { Hindsight } from './hindsight.js';
import { Horizons } from './horizons.js';
import { resolveInput, type Rows, sourceRows } from './input.js';
import { leaveOutTargets } from './leave-out-targets.js';
import { warnOfIdleTies, warnOfLikelyMistakes, warnOfRenamedColumns } from './likely-mistakes.js';
import { inputSite, lookUpAt } from './lookups/site.js';
import { checkLookups } from './lookups/tables.js';
import { checkUpcomingLookups } from './lookups/upcoming.js';
import type { Model, Step } from './model.js';
import { chainOf } from './nested.js';
import { resolveOutputs } from './outputs.js';
import { bindWhere, failInWindow } from './scopes.js';
import { DEFAULT_SETTINGS, inherit, itemsOf, type Settings, type Written } from './settings.js';
import { checkStepKeys, checkTopLevelKeys } from './step-keys.js';
import { outlineStep } from './steps/kinds.js';
import { withFlagColumns } from './targets.js';

/** Turns a spec into its model, or throws all of its mistakes at once. */
export function resolveSpec(checked: CheckedSpec, environment: Environment): Model {
  const { spec } = checked;
  const context = new Context(checked, listRequests(checked), environment);
  const outer = spec.steps ? inherit(DEFAULT_SETTINGS, spec, [], context) : DEFAULT_SETTINGS;
  checkTopLevelKeys(spec, context);
  warnOfIdleTies(spec, context);
  let steps = resolveSteps(outer, context);
  raise(checked, context.problems);
  if (!checked.targets) {
    const { skipped, warnings } = leaveOutTargets(steps);
    for (const warning of warnings) context.warnings.add(warning);
    steps = resolveSteps(outer, context, skipped);
    raise(checked, context.problems);
  }
  return {
    steps,
    limits: context.limits,
    holidayTables: [...context.holidayTables.values()],
    warnings: [...context.warnings],
    passedThrough: context.passedThrough,
  };
}

/** A step's place among the others. */
interface StepPosition {
  readonly earlier: readonly Step[];
  readonly isLast: boolean;
  /** Under `targets: false`, the features that are not computed, by their names in lower case. */
  readonly skipped?: ReadonlySet<string>;
}

function resolveSteps(outer: Settings, context: Context, skipped?: readonly ReadonlySet<string>[]): Step[] {
  const { spec } = context.checked;
  const written = stepsOf(spec);
  const steps: Step[] = [];
  for (const [index, { value, path }] of written.entries()) {
    const previous = steps.at(-1);
    const rows = previous ? { shape: previous.shape } : sourceRows(['source'], context);
    const where = previous || !spec.steps ? [] : itemsOf(spec.where, ['where']);
    // The steps of the spec that reads a nested one come after its last.
    const isLast = index === written.length - 1 && context.checked.idPrefix === '';
    const position = { earlier: [...steps], isLast, skipped: skipped?.[index] };
    const step = resolveStep(value, path, rows, outer, where, position, context);
    steps.push(position.isLast ? step : withFlagColumns(step));
  }
  return steps;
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
  { earlier, isLast, skipped }: StepPosition,
  context: Context,
): Step {
  const grouped = checkStepKeys(spec, path, context);
  const inherited = inherit(outer, spec, path, context);
  const settings = grouped ? inherited : { ...inherited, group_by: undefined };
  const { zone } = settings;
  const sets = readSets(spec, path, settings, context);
  const readers = [settings, ...sets.filter((set) => !set.spec.source).map((set) => set.settings)];
  const where = [...outerWhere, ...itemsOf(spec.where, [...path, 'where'])];
  const times = readers.flatMap(({ time, known_at }) => [time, known_at]);
  const unfiltered = resolveInput(rows, times, [], zone, context);
  for (const reader of readers) checkLookups(reader, unfiltered.shape, context);
  const lookUp = lookUpAt(inputSite(unfiltered, settings, context), settings, context);
  const input = { ...unfiltered, conditions: bindWhere(where, unfiltered.shape, zone, context, lookUp) };

  const own = { features: spec.features ?? {}, path: [...path, 'features'], settings, where: [], input };
  const { body, leading, site, mode, drafts } = outlineStep({ spec, path, own, sets, context });
  const wanted = skipped ? drafts.filter(({ name }) => !skipped.has(name.toLowerCase())) : drafts;
  const horizons = new Horizons(earlier);
  const hindsight = new Hindsight({ body, input }, earlier);
  // Without the targets, `leaveOutTargets` has its own word for this.
  const warning = context.checked.targets && hindsight.warning();
  if (warning) context.warnings.add(warning);
  const binder = new FeatureBinder(wanted, site, mode, context, {
    horizons,
    hindsight,
    clock: rowClockOf(chainOf(earlier, earlier[0]?.input ?? rows), settings),
  });
  const features = binder.bindAll();
  if (!skipped && mode.kind === 'frame' && mode.frame && binder.measures.all.length === 0) {
    // No feature has used the frame, so nothing has checked it.
    resolveFrame(
      mode.frame,
      { ...binder.scope(settings, input.shape), inWindow: failInWindow },
      input.shape,
      (tree) => tree,
    );
  }
  const windows = [...(settings.windows ?? []), ...drafts.flatMap(({ window }) => window ?? [])].map(
    ({ value }) => value,
  );
  const choice = { windows: [...new Set(windows)], isLast, withoutTargets: skipped !== undefined };
  const outputs = resolveOutputs(spec, path, leading, features, choice, context);
  const step = {
    body,
    path,
    input,
    zone,
    leading,
    added: 'anchor' in body && body.anchor.kind !== 'rows' ? site.added : [],
    features,
    measures: binder.measures.all,
    horizons: horizons.all,
    chosenBy: hindsight.ofOutput(),
    ...outputs,
  };
  checkUpcomingLookups(step, context);
  warnOfLikelyMistakes(step, wanted, context);
  if (isLast) warnOfRenamedColumns(step, context);
  return step;
}
