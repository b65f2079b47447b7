import { parseType } from '../expression/data-type.js';
import type { CheckedSpec } from '../spec/check.js';
import type { Context } from './context.js';
import type { Input, Model, NestedSpec, Step } from './model.js';
import { inputsRead, lookupsOf } from './parts.js';
import { Shape } from './shape.js';

type NestedSource = NonNullable<Input['source']> & { readonly nested: NestedSpec };

export function asNested({ file, idPrefix, spec }: CheckedSpec, model: Model): NestedSpec {
  return { name: file ?? idPrefix.slice(0, -1), spec, model };
}

/** The output of another spec. Its features stay features, and its targets stay targets. */
export function nestedRows(source: NestedSource, context: Context): Pick<Input, 'source' | 'shape'> {
  const { request, bound, nested } = source;
  const last = lastStep(nested.model);
  for (const warning of nested.model.warnings) context.warnings.add(within(nested, warning));
  for (const name of nested.model.passedThrough) context.passedThrough.add(name);
  if (last.zone !== request.timezone && 'anchor' in last.body && request.times.length > 0) {
    context.warnings.add(
      `${nested.name} gives wall-clock times in ${last.zone}, and they are read as times in ${request.timezone}. Give both specs one \`timezone\`.`,
    );
  }
  // The engine knows the types that the compiler cannot, such as those of its own functions.
  const types = new Map(bound?.columns.map(({ name, type }) => [name, parseType(type)]));
  const columns = last.shape.columns.map((one) => ({ ...one, type: types.get(one.name) ?? one.type }));
  return { source, shape: new Shape(columns, last.shape.open) };
}

/** Says which spec a message is about. */
export function within({ name }: Pick<NestedSpec, 'name'>, message: string): string {
  return `In ${name}: ${message}`;
}

export function lastStep({ steps }: Model): Step {
  const step = steps.at(-1);
  if (!step) throw new TypeError('The model has no steps');
  return step;
}

/** The specs that a model reads directly. */
export function nestedSpecsOf({ steps }: Model): NestedSpec[] {
  const inputs = steps.flatMap((step) => [
    ...inputsRead(step),
    ...lookupsOf(step).map(({ input }) => input),
    ...step.horizons.map(({ unfiltered }) => unfiltered),
  ]);
  return [...new Set(inputs.flatMap(({ source }) => source?.nested ?? []))];
}

/** The steps of a model, after those of every spec that it reads. */
export function allSteps(model: Model): Step[] {
  return [...nestedSpecsOf(model).flatMap((nested) => allSteps(nested.model)), ...model.steps];
}

/** Some steps, after those whose output the first of them reads as its source. */
export function chainOf(steps: readonly Step[], first: Pick<Input, 'source'> | undefined = steps[0]?.input): Step[] {
  const nested = first?.source?.nested;
  return [...(nested ? chainOf(nested.model.steps) : []), ...steps];
}
