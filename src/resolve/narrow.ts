import { column } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import { inputsOf, measureAt } from './measures.js';
import type { Feature, Measure, Step } from './model.js';

/** A step that computes only some of its features, and what those need. */
export function narrowStep(step: Step, wanted: readonly Feature[]): Step {
  const byName = new Map(step.features.map((feature) => [feature.name.toLowerCase(), feature]));
  const needed = new Set<Feature | Measure>();
  const visit = (node: Expr): void => {
    const used = node.kind === 'column' ? byName.get(node.name.toLowerCase()) : undefined;
    const measure = node.kind === 'measure' ? measureAt(step.measures, node.id) : undefined;
    const subject = used ?? measure;
    if (subject && needed.has(subject)) return;
    if (subject) needed.add(subject);
    for (const next of used ? [used.value] : measure?.frame ? inputsOf(measure) : node.args) visit(next);
  };
  const outputs = wanted.map(({ name }) => ({ name, value: column(name) }));
  for (const { value } of outputs) visit(value);
  // Measures are found by their places in the list, so the others stay as bare counts.
  const idle = ({ id, label, placement, carried }: Measure): Measure => ({
    id,
    label,
    carried,
    reducer: 'count',
    args: [],
    placement: placement && { events: placement.events, span: { ...placement.span, latest: undefined } },
  });
  return {
    ...step,
    outputs,
    dropped: [],
    features: step.features.filter((feature) => needed.has(feature)),
    measures: step.measures.map((measure) => (needed.has(measure) ? measure : idle(measure))),
  };
}
