import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Model } from '../../resolve/model.js';
import { counted } from '../../output/counted.js';
import { sameName } from '../../sources/inspection.js';
import { type FeatureNode, lineageOf } from '../lineage/lineage.js';

/** The last feature of that name, or the one in a given step, counted from 1. It need not reach the output. */
export function findFeature(model: Model, name: string, step: number | undefined): FeatureNode {
  const { steps } = model;
  if (step !== undefined && step > steps.length) {
    fail('invalid_argument', `There is no step ${step}: the spec has ${counted(steps.length, 'step')}.`);
  }
  const searched = lineageOf(model)
    .slice(step === undefined ? 0 : step - 1, step)
    .reverse();
  for (const { features, output } of searched) {
    const found = features.find((one) => sameName(one.name, name)) ?? output(name);
    if (found?.kind === 'feature') return found;
  }
  const nodes = searched.flatMap(({ features }) => features);
  const expansions = nodes.filter(({ feature }) => sameName(feature.info.template, name));
  const names = (expansions.length > 0 ? expansions : nodes).map((one) => one.name);
  return fail('unknown_column', `There is no feature \`${name}\`.`, suggest(name, names, 'features'));
}
