import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { findAggregate } from '../functions/table.js';
import type { SpecInput } from './define-spec.js';
import { normalise } from './normalise.js';
import {
  featureMapsOf,
  MAY_BE_BARE,
  type Part,
  partsUnder,
  scopesOf,
  STEP_KINDS,
  stepsOf,
  TIME_ANCHORS,
} from './outline.js';
import type { UnknownRecord } from './records.js';

export interface Overrides {
  readonly source?: SpecInput['source'];
  /** Replaces `labels.source`. */
  readonly labels?: SpecInput['source'];
  /** As `as_of`, or times with commas between them. */
  readonly asOf?: SpecInput['as_of'];
  readonly windows?: SpecInput['windows'];
}

export interface Overridden {
  /** Which values came from which flag. */
  readonly flags: readonly { readonly flag: string; readonly path: SpecPath }[];
  readonly problems: readonly Problem[];
}

interface Rule {
  readonly flag: string;
  readonly key: string;
  readonly targets: (root: Part) => Part[];
  readonly whyNone?: string;
}

const RULES: Readonly<Record<keyof Overrides, Rule>> = {
  source: { flag: '--source', key: 'source', targets: (root) => [root] },
  labels: {
    flag: '--labels',
    key: 'source',
    targets: (root) => stepsOf(root).flatMap((step) => partsUnder(step, 'labels')),
    whyNone: 'the spec has no `labels`',
  },
  asOf: { flag: '--as-of', key: 'as_of', targets: asOfTargets, whyNone: 'no step of the spec can take an `as_of`' },
  windows: { flag: '--windows', key: 'windows', targets: windowTargets, whyNone: 'nothing in the spec uses windows' },
};

/** Writes the overrides into `spec`, which must be the caller's own copy. */
export function applyOverrides(spec: UnknownRecord, overrides: Overrides): Overridden {
  const flags: Overridden['flags'][number][] = [];
  const problems: Problem[] = [];
  for (const [option, { flag, key, targets, whyNone }] of Object.entries(RULES)) {
    const given = overrides[option as keyof Overrides];
    if (given === undefined) continue;
    const { value } = normalise({ [key]: option === 'asOf' ? splitTimes(given) : given });
    const parts = targets({ value: spec, path: [] });
    for (const part of parts) {
      Object.assign(part.value, value);
      flags.push({ flag, path: [...part.path, key] });
    }
    if (parts.length > 0) continue;
    const message = `\`${flag}\` would have no effect: ${whyNone}.`;
    problems.push({ code: 'invalid_argument', message, hint: 'Leave it out.', location: { path: flag } });
  }
  return { flags, problems };
}

function splitTimes(times: unknown): unknown {
  return typeof times === 'string' && times.includes(',') ? times.split(',').map((time) => time.trim()) : times;
}

function hasAny(part: Part, keys: readonly string[]): boolean {
  return keys.some((key) => part.value[key] != null || (key in part.value && MAY_BE_BARE.includes(key)));
}

function featureText({ value }: Part): string {
  return JSON.stringify([value.features, value.feature_sets, value.drop]);
}

function needsAnchor(step: Part): boolean {
  const called =
    featureText(step)
      .replace(/\\[nt]/g, ' ')
      .match(/\b\w+(?= *\()/g) ?? [];
  // A name may also come from a variable, as in `{agg}(amount)`.
  return featureText(step).includes('}(') || called.some((name) => findAggregate(name) !== undefined);
}

function asOfTargets(root: Part): Part[] {
  const steps = stepsOf(root);
  const dated = steps.filter((step) => hasAny(step, ['as_of']));
  if (dated.length > 0 || steps.some((step) => hasAny(step, TIME_ANCHORS))) return dated;
  const free = steps.filter((step) => !hasAny(step, STEP_KINDS));
  const chosen = free.find((step) => needsAnchor(step)) ?? free[0];
  return chosen ? [chosen] : [];
}

function windowTargets(root: Part): Part[] {
  const holders = scopesOf(root)
    .flatMap((scope) => [scope, ...featureMapsOf(scope)])
    .filter((part) => hasAny(part, ['windows']));
  if (holders.length > 0) return holders;
  const usesWindows = (step: Part): boolean =>
    hasAny(step, TIME_ANCHORS) || /\{(?:time_)?window\}/.test(featureText(step));
  return stepsOf(root).some(usesWindows) ? [root] : [];
}
