import { generate, type GenerateOptions } from '../../compiler/generate.js';
import type { Expr } from '../../expression/tree.js';
import type { Input, Model, Step } from '../../resolve/model.js';
import { kept } from '../../sql/builder.js';
import { DUCKDB } from '../../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../../sql/print-expression.js';

export const printer = new ExpressionPrinter(DUCKDB);

export function sqlOf(tree: Expr): string {
  return printer.print(tree);
}

export function stepAt({ steps }: Model, index: number): Step {
  const step = steps[index];
  if (!step) throw new TypeError(`No step ${index}`);
  return step;
}

/** The model's output as a subquery, in brackets. It is unsorted unless asked. */
export function rowsOf(model: Model, { plan, sort = false, statisticsOf }: GenerateOptions = {}): string {
  return `(\n${generate(model, { plan, sort, statisticsOf }).sql}\n)`;
}

/** The model as far as one step, whose leading columns all come out, whatever its `drop` says. */
export function upTo(model: Model, index: number): Model {
  const step = stepAt(model, index);
  const outputs = step.outputs.filter(({ name }) => !step.leading.known(name));
  const shape = step.leading.with(outputs.flatMap(({ name }) => step.shape.known(name) ?? []));
  return { ...model, steps: [...model.steps.slice(0, index), { ...step, outputs, dropped: [], shape }] };
}

/** As `upTo`, with every feature as it is before `unnest` and `drop`. */
export function insideStep(model: Model, index: number): Model {
  const step = stepAt(model, index);
  const outputs = step.features.map(({ name }) => kept(name));
  const shape = step.leading.with(step.features.map(({ name, value }) => ({ name, type: value.type })));
  return { ...model, steps: [...model.steps.slice(0, index), { ...step, outputs, dropped: [], shape }] };
}

/** A model whose output is one of a step's inputs. */
export function inputOnly(model: Model, index: number, input: Input): Model {
  const { shape } = input;
  const nothing = { measures: [], features: [], outputs: [], dropped: [], added: [] };
  const step: Step = { ...stepAt(model, index), ...nothing, body: { kind: 'plain' }, input, leading: shape, shape };
  return { ...model, steps: [...(input.source ? [] : model.steps.slice(0, index)), step] };
}
