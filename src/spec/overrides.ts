import type { Problem, SpecPath } from '../diagnostics/problem.js';
import type { SpecInput } from './define-spec.js';
import { normalise } from './normalise.js';
import { MAY_BE_BARE, type Part, partsUnder, STEP_KINDS, stepsOf, TIME_ANCHORS } from './outline.js';
import { callsAggregate, replaceWindows } from './override-windows.js';
import { isRecord, type UnknownRecord } from './records.js';

export interface Overrides {
  readonly source?: SpecInput['source'];
  /** Replaces `labels.source`. */
  readonly labels?: SpecInput['source'];
  /** As `as_of`, or times with commas between them. */
  readonly asOf?: SpecInput['as_of'];
  /** Replaces backward windows. */
  readonly windows?: SpecInput['windows'];
  /** `false` leaves out every feature that can see past its row's time. */
  readonly targets?: boolean;
}

export interface Overridden {
  /** Which values came from which flag. */
  readonly flags: readonly { readonly flag: string; readonly path: SpecPath }[];
  readonly problems: readonly Problem[];
  readonly warnings: readonly string[];
}

interface Rule {
  readonly flag: string;
  readonly key: string;
  /** Writes the value in, and gives the parts that took it. Undefined where the spec has no use for it. */
  readonly apply: (root: Part, value: unknown) => { parts: readonly Part[]; warnings?: readonly string[] } | undefined;
  readonly whyNone?: string;
}

function replacing(flag: string, key: string, find: (root: Part) => Part[], whyNone?: string): Rule {
  const apply: Rule['apply'] = (root, value) => {
    const parts = find(root);
    for (const part of parts) part.value[key] = value;
    return parts.length > 0 ? { parts } : undefined;
  };
  return { flag, key, apply, whyNone };
}

const RULES: Readonly<Record<Exclude<keyof Overrides, 'targets'>, Rule>> = {
  source: replacing('--source', 'source', (root) => [root]),
  labels: replacing(
    '--labels',
    'source',
    (root) => stepsOf(root).flatMap((step) => partsUnder(step, 'labels')),
    'the spec has no `labels`',
  ),
  asOf: replacing('--as-of', 'as_of', stepsTakingAsOf, 'no step of the spec can take an `as_of`'),
  windows: { flag: '--windows', key: 'windows', apply: replaceWindows, whyNone: 'nothing in the spec uses windows' },
};

const FOR_SINGLE_ROWS =
  'To compute an `each_row` spec for new rows, use live features: `windrow serve`, or `openLive` in the library.';

/** Writes the overrides into `spec`, which must be the caller's own copy. */
export function applyOverrides(spec: UnknownRecord, overrides: Overrides): Overridden {
  const root = { value: spec, path: [] };
  const flags: Overridden['flags'][number][] = [];
  const problems: Problem[] = [];
  const warnings: string[] = [];
  for (const [option, { flag, key, apply, whyNone }] of Object.entries(RULES)) {
    const given = overrides[option as keyof typeof RULES];
    if (given === undefined) continue;
    const { value } = normalise({ [key]: option === 'asOf' ? splitTimes(given) : given });
    const applied = apply(root, isRecord(value) ? value[key] : undefined);
    flags.push(...(applied?.parts ?? []).map(({ path }) => ({ flag, path: [...path, key] })));
    warnings.push(...(applied?.warnings ?? []));
    if (applied) continue;
    const message = `\`${flag}\` would have no effect: ${whyNone}.`;
    const perEvent = option === 'labels' && stepsOf(root).some((step) => step.value.as_of === 'each_row');
    problems.push({
      code: 'invalid_argument',
      message,
      hint: perEvent ? FOR_SINGLE_ROWS : 'Leave it out.',
      location: { path: flag },
    });
  }
  return { flags, problems, warnings };
}

function splitTimes(times: unknown): unknown {
  return typeof times === 'string' && times.includes(',') ? times.split(',').map((time) => time.trim()) : times;
}

function hasAny(part: Part, keys: readonly string[]): boolean {
  return keys.some((key) => part.value[key] != null || (key in part.value && MAY_BE_BARE.includes(key)));
}

function needsAnchor({ value }: Part): boolean {
  return callsAggregate(JSON.stringify([value.features, value.feature_sets, value.drop]));
}

function stepsTakingAsOf(root: Part): Part[] {
  const steps = stepsOf(root);
  const dated = steps.filter((step) => hasAny(step, ['as_of']));
  if (dated.length > 0 || steps.some((step) => hasAny(step, TIME_ANCHORS))) return dated;
  const free = steps.filter((step) => !hasAny(step, STEP_KINDS));
  const chosen = free.find((step) => needsAnchor(step)) ?? free[0];
  return chosen ? [chosen] : [];
}
