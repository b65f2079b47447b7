import type { Expr } from '../expression/tree.js';
import { contains, exprKey, fillSlots } from '../expression/walk.js';
import { expanded } from '../functions/expansions.js';
import { resultType } from '../functions/reducers.js';
import { remembered } from '../time/remembered.js';
import { spanKey } from '../time/span.js';
import type { Frame, Measure } from './model.js';

/** A step's measures, with each computed once however many features use it. */
export class Measures {
  readonly all: Measure[] = [];
  private readonly byKey = new Map<string, Measure>();
  private readonly numbers = new Map<object | string, number>();

  constructor(initial: readonly Measure[] = []) {
    for (const measure of initial) this.add(measure);
  }

  add(wanted: Omit<Measure, 'id'>): Expr {
    // Only a measure over a window is planned, and may be merged from parts.
    const parts = !wanted.placement && expanded(wanted, (reducer, ...args) => this.add({ ...wanted, reducer, args }));
    if (parts) return parts;
    const key = this.keyOf(wanted);
    let measure = this.byKey.get(key);
    if (!measure) {
      measure = { ...wanted, id: this.all.length };
      this.byKey.set(key, measure);
      this.all.push(measure);
    }
    return { kind: 'measure', id: measure.id, args: [], type: resultType(measure) };
  }

  get(id: number): Measure {
    return measureAt(this.all, id);
  }

  private keyOf({
    reducer,
    args,
    distinct,
    ignoreNulls,
    carried,
    condition,
    placement,
    frame,
  }: Omit<Measure, 'id'>): string {
    let key = `${reducer} ${Boolean(distinct)} ${Boolean(ignoreNulls)} ${Boolean(carried)} ${condition && this.numberOf(condition, exprKey)}`;
    for (const arg of args) key += ` ${this.numberOf(arg, exprKey)}`;
    if (frame) key += `|${frameKey(frame)}`;
    if (!placement) return key;
    const { events, span, ranking, order } = placement;
    key += `|${this.numberOf(events, () => `events ${this.numbers.size}`)} ${this.numberOf(span, spanKey)}`;
    if (order) key += `|${order.map(exprKey).join()}`;
    return ranking ? `${key}|${ranking.among && exprKey(ranking.among)} ${ranking.tiebreak.map(exprKey).join()}` : key;
  }

  /** The same number for parts with the same key. It keeps the thousands of keys of a wide spec short. */
  private numberOf<Part extends object>(part: Part, keyOf: (part: Part) => string): number {
    let number = this.numbers.get(part);
    if (number === undefined) {
      const key = keyOf(part);
      number = this.numbers.get(key) ?? this.numbers.size;
      this.numbers.set(key, number).set(part, number);
    }
    return number;
  }
}

export function measureAt(measures: readonly Measure[], id: number): Measure {
  const measure = measures[id];
  if (!measure) throw new TypeError(`No measure ${id}`);
  return measure;
}

export function frameKey({ partitionBy, orderBy, bounds }: Frame): string {
  const ends = [bounds?.start, bounds?.end].map((end) =>
    typeof end === 'object' ? `${exprKey(end.distance)}${end.preceding}` : end,
  );
  const order = orderBy.map(({ value, descending, nullsFirst }) => `${exprKey(value)}${descending}${nullsFirst}`);
  return [partitionBy.map(exprKey), order, bounds?.type, ends].join(';');
}

const readsAnchor = remembered((tree: Expr) =>
  contains(tree, (node) => node.kind === 'slot' && (node.name === 'anchor' || node.name === 'outputRow')),
);

/** Whether what a measure takes from an event, or whether it takes it at all, differs from one anchor to the next. */
export function dependsOnAnchor({ args, condition }: Pick<Measure, 'args' | 'condition'>): boolean {
  return args.some(readsAnchor) || (condition !== undefined && readsAnchor(condition));
}

/** The trees that a measure computes from its rows. */
export function inputsOf({ args, condition, placement, frame }: Omit<Measure, 'id' | 'label'>): Expr[] {
  const inputs = condition ? [...args, condition] : [...args];
  const ranking = placement?.ranking;
  if (ranking) inputs.push(...(ranking.among ? [ranking.among] : []), ...ranking.tiebreak);
  inputs.push(...(placement?.order ?? []));
  if (frame) inputs.push(...frame.partitionBy, ...frame.orderBy.map(({ value }) => value));
  return inputs;
}

/** A measure that reads each row's position in the input from `position`. */
export function withPosition<Placed extends Measure>(measure: Placed, position: Expr): Placed {
  const { args, placement } = measure;
  if (!placement?.order) return measure;
  const fill = (tree: Expr): Expr => fillSlots(tree, { position });
  const order = placement.order.with(-1, position);
  const ranking = placement.ranking && { ...placement.ranking, tiebreak: order };
  return { ...measure, args: args.map(fill), placement: { ...placement, ranking, order } };
}

/** The same for several measures. A tree that they share is listed once. */
export function inputsOfAll(measures: readonly Measure[]): Expr[] {
  return [...new Set(measures.flatMap(inputsOf))];
}
