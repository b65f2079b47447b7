import type { SpecPath } from '../diagnostics/problem.js';
import { listOf } from '../spec/lists.js';
import type { Spec, StepSpec } from '../spec/schema.js';
import type { Context } from './context.js';

const KIND_KEYS = ['as_of', 'labels', 'sliding', 'panel', 'frame', 'regroup'] as const;
const STEP_ONLY_KEYS = [...KIND_KEYS, 'rows', 'features', 'feature_sets', 'unnest', 'drop'] as const;

function misplaced(path: SpecPath, message: string, hint: string, context: Context): void {
  context.report({ code: 'invalid_value', message, hint, place: { path, onKey: true } });
}

export function checkTopLevelKeys(spec: Spec, context: Context): void {
  if (!spec.steps) return;
  if (listOf(spec.steps).length === 0)
    misplaced(['steps'], '`steps` is empty.', 'Add a step, or remove the key.', context);
  for (const key of STEP_ONLY_KEYS.filter((one) => spec[one] !== undefined)) {
    misplaced(
      [key],
      `\`${key}\` belongs to one step, and does not pass down to \`steps\`.`,
      'Move it into the step that it is for.',
      context,
    );
  }
}

/** Reports keys that do not go together, and tells whether the step heeds `group_by`. */
export function checkStepKeys(spec: StepSpec, path: SpecPath, context: Context): boolean {
  const [kind, ...others] = KIND_KEYS.filter((key) => spec[key] !== undefined);
  const report = (key: string, message: string, hint: string): void =>
    misplaced([...path, key], message, hint, context);
  for (const key of others) report(key, `A step has \`${kind}\` or \`${key}\`, not both.`, 'List them as two `steps`.');
  const snapshot = kind === 'as_of' && spec.as_of !== 'each_row';
  const grouped = (snapshot && !spec.rows) || kind === 'sliding' || kind === 'panel';
  if (spec.rows && !snapshot)
    report('rows', '`rows: true` goes with an `as_of` that names times.', 'Add `as_of: 2024-06-01`, or remove `rows`.');
  if (spec.entities && kind && !snapshot)
    report('entities', '`entities` goes with an `as_of` that names times.', 'Remove it.');
  if (listOf(spec.group_by).length > 0 && !grouped) {
    report(
      'group_by',
      '`group_by` goes with the grouped forms of `as_of`, `sliding` and `panel`.',
      'Add the columns to `entity`, `regroup` or `partition_by` instead.',
    );
  }
  if (listOf(spec.feature_sets).length > 0 && (spec.rows || !kind || kind === 'frame' || kind === 'regroup')) {
    report(
      'feature_sets',
      '`feature_sets` go with `as_of`, `labels`, `sliding` or `panel`, and not with `rows: true`.',
      'Use one of those, or move the features under `features`.',
    );
  }
  return grouped;
}
