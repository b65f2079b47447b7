import type { EventSet, Input, Step } from './model.js';

export function eventSetsOf({ body }: Step): readonly EventSet[] {
  return body.kind === 'aggregate' ? body.sets : body.kind === 'repeat' ? [body.events] : [];
}

/** A step's own input, and those of its labels and feature sets. */
export function inputsRead(step: Step): Input[] {
  const { body } = step;
  const labels = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? [body.anchor.input] : [];
  return [...new Set([step.input, ...labels, ...eventSetsOf(step).map(({ input }) => input)])];
}
