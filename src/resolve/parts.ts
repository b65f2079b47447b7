import type { Addition, EventSet, Input, Lookup, Step } from './model.js';

export function eventSetsOf({ body }: Step): readonly EventSet[] {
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
  return [...new Set(additionsOf(step).flatMap(({ match }) => match?.lookup ?? []))];
}
