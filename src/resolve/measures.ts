import type { Expr } from '../expression/tree.js';
import { exprKey } from '../expression/walk.js';
import { expanded } from '../functions/expansions.js';
import { resultType } from '../functions/reducers.js';
import { spanKey } from '../time/span.js';
import type { EventSet, Frame, Measure } from './model.js';

/** A step's measures, with each computed once however many features use it. */
export class Measures {
  readonly all: Measure[] = [];
  private readonly byKey = new Map<string, Measure>();
  private readonly sets: EventSet[] = [];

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

  private keyOf({ reducer, args, distinct, ignoreNulls, condition, placement, frame }: Omit<Measure, 'id'>): string {
    if (placement && !this.sets.includes(placement.events)) this.sets.push(placement.events);
    const where = placement && `${this.sets.indexOf(placement.events)} ${spanKey(placement.span)}`;
    const { among, tiebreak } = placement?.ranking ?? {};
    const ranking = tiebreak && `${among && exprKey(among)} ${tiebreak.map(exprKey).join()}`;
    const call = `${reducer} ${Boolean(distinct)} ${Boolean(ignoreNulls)} ${args.map(exprKey).join()}`;
    return `${call}|${condition && exprKey(condition)}|${where}|${ranking}|${frame && frameKey(frame)}`;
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

/** The trees that a measure computes from its rows. */
export function inputsOf({ args, condition, placement, frame }: Omit<Measure, 'id' | 'label'>): Expr[] {
  const { among, tiebreak = [] } = placement?.ranking ?? {};
  const framing = frame ? [...frame.partitionBy, ...frame.orderBy.map(({ value }) => value)] : [];
  return [...args, condition, among, ...tiebreak, ...framing].filter((tree) => tree !== undefined);
}
