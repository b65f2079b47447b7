import { partsUnder, stepsOf } from './outline.js';
import type { UnknownRecord } from './records.js';

const SHARED_KEYS = ['entity', 'time'];

/** Where every feature belongs to a set with its own source, the spec need not name one of them a second time. */
export function borrowSource(spec: UnknownRecord): void {
  const step = stepsOf({ value: spec, path: [] })[0]?.value;
  if (spec.source != null || !step || step.features || step.as_of === 'each_row' || spec.where || step.where) return;
  const sets = partsUnder({ value: step, path: [] }, 'feature_sets').map(({ value }) => value);
  const lender = sets.find((set) => SHARED_KEYS.every((key) => set[key] == null)) ?? sets[0];
  if (!lender || !sets.every(({ source }) => source)) return;
  spec.source = lender.source;
  if (step.as_of == null) return;
  // `as_of` finds its entities in the step's own input too.
  for (const key of SHARED_KEYS) if ((step[key] ?? spec[key]) == null && lender[key] != null) step[key] = lender[key];
}
