import { column } from '../expression/build.js';
import type { Addition, EventSet, Input, Lookup, Step } from './model.js';

export function eventSetsOf({ body }: Pick<Step, 'body'>): readonly EventSet[] {
  return body.kind === 'aggregate' ? body.sets : body.kind === 'repeat' ? [body.events] : [];
}

/** A step's own input, and those of its labels and feature sets. */
export function inputsRead(step: Step): Input[] {
  const { body } = step;
  const labels = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? [body.anchor.input] : [];
  return [...new Set([step.input, ...labels, ...eventSetsOf(step).map(({ input }) => input)])];
}

/** The columns that a step adds to its inputs and to its output rows. */
export function additionsOf(step: Step): Addition[] {
  return [...inputsRead(step).flatMap(({ added }) => added), ...step.added];
}

export function lookupsOf(step: Step): Lookup[] {
  return lookupsIn(additionsOf(step));
}

export function lookupsIn(additions: readonly Addition[]): Lookup[] {
  return [...new Set(additions.flatMap(({ match }) => match?.lookup ?? []))];
}

/** The additions that a step's features read outside aggregates. */
export function additionsToRows({ body, input, added }: Step): readonly Addition[] {
  if (body.kind === 'regroup') return [];
  if (!('anchor' in body)) return input.added;
  if (body.kind === 'repeat') return [...input.added, ...added];
  return body.anchor.kind === 'rows' ? body.anchor.input.added : added;
}

/** The same step, from which those columns come out too. */
export function showingAdded(step: Step): Step {
  const columns = additionsToRows(step).flatMap((addition) => addition.columns);
  const outputs = columns.map(({ name, value }) => ({ name, value: column(name, undefined, value.type) }));
  const shape = step.shape.with(columns.map(({ name, value }) => ({ name, type: value.type })));
  return { ...step, outputs: [...step.outputs, ...outputs], shape };
}
