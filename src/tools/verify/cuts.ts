import { allOf, anyOf, expr } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Model, TimeRef } from '../../resolve/model.js';
import { chainOf } from '../../resolve/nested.js';
import type { Spec } from '../../spec/schema.js';
import { type RowTime, declaredTime } from '../lineage/row-times.js';
import type { InputUse } from './input-uses.js';

type Time = Pick<TimeRef, 'name' | 'moment'>;

export interface Cuts {
  /** For each use of an input, the condition that keeps the rows before the cut-off. */
  readonly conditions: ReadonlyMap<InputUse, Expr | undefined>;
  /** The steps that combine rows before there is a time to cut them by. */
  readonly uncut: readonly number[];
}

/** Filters each source by its own time column. The main input is filtered at the first step where it has one. */
export function cutsOf(model: Model, spec: Spec, uses: readonly InputUse[], rowTime: RowTime, cutoff: Expr): Cuts {
  // Rows with a NULL time are kept, since a frame may count them.
  const before = (times: readonly Time[]): Expr | undefined =>
    allOf(...times.map(({ moment }) => expr`coalesce(${moment.utc} < ${cutoff}, true)`));
  const conditions = new Map<InputUse, Expr | undefined>();
  for (const use of uses.filter(({ input }) => input.source)) {
    const { anchor } = use;
    // The label's own time is the cut-off, so the comparison includes it.
    conditions.set(use, anchor ? expr`coalesce(${anchor.time.moment.utc} <= ${cutoff}, true)` : before(timesOf(use)));
  }

  const chain = uses.filter(({ input, step }) => input === step.input);
  const timed = chain.find((use) => timesOf(use).length > 0);
  // The rows have their anchors from a nested spec, which is cut inside.
  if (!timed && chainOf(model.steps).some(({ body }) => 'anchor' in body)) return { conditions, uncut: [] };
  const first = chain.filter(({ stepIndex }) => stepIndex === timed?.stepIndex);
  const choices = timed ? first.map(timesOf) : [[{ name: rowTime.column, moment: rowTime.moment }]];
  const lastWithTime = model.steps.findLastIndex(({ input }) => input.shape.known(rowTime.column));
  const origin = originOf(model, timed?.stepIndex ?? lastWithTime, choices.flat());
  const cut = anyOf(...choices.map(before));
  if (timed?.stepIndex !== 0) for (const use of chain) if (use.stepIndex === origin) conditions.set(use, cut);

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

/** An `upcoming` window rightly holds later events, so there only the time when they were known is cut. */
function timesOf({ events, anchor, step }: InputUse): Time[] {
  const upcoming = step.measures.some(
    ({ placement }) => placement?.events === events && placement?.span.forward && placement.span.knownBy,
  );
  return [upcoming ? undefined : events?.time, events?.knownAt, anchor?.time].filter((time) => time !== undefined);
}

/** The earliest step from which these time columns pass unchanged to step `index`. */
function originOf({ steps }: Model, index: number, times: readonly Time[]): number {
  const hasTimes = (at: number): boolean =>
    times.every(({ name }) => {
      const [mine, theirs] = [at, index].map((one) => steps[one]?.input.shape.known(name));
      return mine && steps[at]?.leading.known(name) && mine.type?.family === theirs?.type?.family;
    });
  let origin = index;
  while (origin > 0 && hasTimes(origin - 1)) origin--;
  return origin;
}
