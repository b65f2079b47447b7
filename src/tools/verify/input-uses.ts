import type { EventSet, Input, Model, Placement, RowAnchor, Step, StepBody } from '../../resolve/model.js';

/** One use of an input by a step: as events, as anchor rows (labels), or as plain rows. */
export interface InputUse {
  readonly stepIndex: number;
  readonly step: Step;
  readonly input: Input;
  readonly events?: EventSet;
  readonly anchor?: RowAnchor;
}

export function inputUsesOf({ steps }: Model): InputUse[] {
  return steps.flatMap((step, stepIndex): InputUse[] => {
    const { body } = step;
    const sets = body.kind === 'aggregate' ? body.sets : body.kind === 'repeat' ? [body.events] : undefined;
    if (!sets) return [{ stepIndex, step, input: step.input }];
    const anchor = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? [body.anchor] : [];
    return [
      ...anchor.map((rows) => ({ stepIndex, step, input: rows.input, anchor: rows })),
      ...sets.map((events) => ({ stepIndex, step, input: events.input, events })),
    ];
  });
}

/** The same model, with another input for each use. */
export function withInputs(model: Model, inputs: ReadonlyMap<InputUse, Input>): Model {
  const steps = model.steps.map((step, index): Step => {
    const own = [...inputs].filter(([{ stepIndex }]) => stepIndex === index);
    const sets = new Map(
      own.flatMap(([{ events }, input]) => (events ? [[events, { ...events, input }] as const] : [])),
    );
    const swap = (events: EventSet): EventSet => sets.get(events) ?? events;
    const place = (placement: Placement): Placement => ({ ...placement, events: swap(placement.events) });
    return {
      ...step,
      input: own.find(([{ input }]) => input === step.input)?.[1] ?? step.input,
      body: swapBody(step.body, swap, place, own.find(([{ anchor }]) => anchor)?.[1]),
      measures: step.measures.map((measure) => ({
        ...measure,
        placement: measure.placement && place(measure.placement),
      })),
    };
  });
  return { ...model, steps };
}

function swapBody(
  body: StepBody,
  swap: (events: EventSet) => EventSet,
  place: (placement: Placement) => Placement,
  rows: Input | undefined,
): StepBody {
  if (!('anchor' in body)) return body;
  const swapped =
    body.kind === 'repeat' ? { ...body, events: swap(body.events) } : { ...body, sets: body.sets.map(swap) };
  const { anchor } = body;
  if (anchor.kind === 'sliding') return { ...swapped, anchor: { ...anchor, longest: anchor.longest.map(place) } };
  if (anchor.kind !== 'rows' || swapped.kind !== 'aggregate' || !rows) return swapped;
  return { ...swapped, anchor: { ...anchor, input: rows } };
}
