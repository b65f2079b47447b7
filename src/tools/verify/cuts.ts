import { allOf, anyOf, expr } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Model, TimeRef } from '../../resolve/model.js';
import type { Spec } from '../../spec/schema.js';
import type { Mark } from '../lineage/marks.js';
import { declaredTime } from '../lineage/row-times.js';
import type { Reading } from './readings.js';

type Time = Pick<TimeRef, 'name' | 'moment'>;

export interface Cuts {
  /** Each keeps the rows that were there before the cut-off. */
  readonly conditions: ReadonlyMap<Reading, Expr | undefined>;
  /** The steps that combine rows before there is a time to cut them by. */
  readonly uncut: readonly number[];
}

/** Cuts each source by its own time, and the first step's as early in the chain as its rows have one. */
export function cutsOf(model: Model, spec: Spec, readings: readonly Reading[], mark: Mark, cutoff: Expr): Cuts {
  // A row with no time is not of the future, and a frame may count it.
  const before = (times: readonly Time[]): Expr | undefined =>
    allOf(...times.map(({ moment }) => expr`coalesce(${moment.utc} < ${cutoff}, true)`));
  const conditions = new Map<Reading, Expr | undefined>();
  for (const reading of readings.filter(({ input }) => input.source)) {
    const { anchor } = reading;
    // A label stands at the cut-off itself.
    conditions.set(
      reading,
      anchor ? expr`coalesce(${anchor.time.moment.utc} <= ${cutoff}, true)` : before(timesOf(reading)),
    );
  }

  const chain = readings.filter(({ input, step }) => input === step.input);
  const timed = chain.find((reading) => timesOf(reading).length > 0);
  const first = chain.filter(({ stepIndex }) => stepIndex === timed?.stepIndex);
  const choices = timed ? first.map(timesOf) : [[{ name: mark.column, moment: mark.moment }]];
  const origin = originOf(model, timed?.stepIndex ?? model.steps.length - 1, choices.flat());
  const cut = anyOf(...choices.map(before));
  if (timed?.stepIndex !== 0)
    for (const reading of chain) if (reading.stepIndex === origin) conditions.set(reading, cut);

  // A time that a step derives may be earlier than the event. An `each_row` anchor needs its own row all the same.
  const [head] = chain;
  const declared =
    head && origin > 0 && timed && !timed.anchor
      ? declaredTime(spec, 0, { ...head.step, leading: head.input.shape })
      : undefined;
  if (head && declared) conditions.set(head, before([declared]));
  const uncut = model.steps
    .slice(0, declared ? 0 : origin)
    .flatMap(({ measures }, index) => (measures.length > 0 ? [index] : []));
  return { conditions, uncut };
}

function timesOf({ events, anchor }: Reading): Time[] {
  return [events?.time, events?.knownAt, anchor?.time].filter((time) => time !== undefined);
}

/** The first step whose input has these columns as they reach a later one. */
function originOf({ steps }: Model, index: number, times: readonly Time[]): number {
  const hasThem = (at: number): boolean =>
    times.every(({ name }) => {
      const [mine, theirs] = [at, index].map((one) => steps[one]?.input.shape.known(name));
      return mine && steps[at]?.leading.known(name) && mine.type?.family === theirs?.type?.family;
    });
  let origin = index;
  while (origin > 0 && hasThem(origin - 1)) origin--;
  return origin;
}
