import type { Case, Spec } from '../../reference/spec.js';
import { panelCase, slidingCase } from './grid-cases.js';
import { asOfCase, eachRowCase, labelsCase } from './point-cases.js';
import type { Scene } from './scene.js';

/** Each keeps the events and adds a column `n`. */
const FIRST_STEPS: Partial<Spec>[] = [
  { as_of: 'each_row', features: { n: { expr: 'count(*)', windows: ['2d'] } } },
  { as_of: 'each_row', where: 's IS NOT NULL', features: { n: { expr: 'max(i)', windows: ['last 2'] } } },
  { frame: { partition_by: ['u'], order_by: ['seq'] }, features: { n: { expr: 'rank()' } } },
];

/** An anchored step that reads the output of another step. */
export function chainedCase(scene: Scene): Case {
  const testCase = scene.dice.pick([asOfCase, labelsCase, eachRowCase, slidingCase, panelCase])(scene);
  const { source, entity, time, timezone, ...step } = testCase.spec;
  const features = { ...step.features, 'total_{window}': { expr: 'sum(n)' } };
  const steps = [scene.dice.pick(FIRST_STEPS), { ...step, features }];
  return { ...testCase, spec: { source, entity, time, ...(timezone && { timezone }), steps } };
}
