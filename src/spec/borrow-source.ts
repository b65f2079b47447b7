import { partsUnder, stepsOf } from './outline.js';
import type { UnknownRecord } from './records.js';

const SHARED_KEYS = ['entity', 'time'];

/** A spec may omit `source` if all its features are in sets with their own. It then takes one set's. */
export function borrowSource(spec: UnknownRecord): void {
  const step = stepsOf({ value: spec, path: [] })[0]?.value;
  if (spec.source != null || !step || step.features || step.as_of === 'each_row' || spec.where || step.where) return;
  const sets = partsUnder({ value: step, path: [] }, 'feature_sets').map(({ value }) => value);
  const donor = sets.find((set) => SHARED_KEYS.every((key) => set[key] == null)) ?? sets[0];
  if (!donor || !sets.every(({ source }) => source)) return;
  spec.source = donor.source;
  if (step.labels != null) return;
  // Other anchors find their entities in the step's own input.
  for (const key of SHARED_KEYS) if ((step[key] ?? spec[key]) == null && donor[key] != null) step[key] = donor[key];
}
