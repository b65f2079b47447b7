import { number } from '../../../expression/build.js';
import { interval } from '../../../expression/clock.js';
import { child, type Expr, type SortKey } from '../../../expression/tree.js';
import type { Bound, Frame } from '../../../resolve/model.js';
import { UNITS } from '../../../time/units.js';
import { plainCast } from './casts.js';
import { refuse } from './native.js';

const MONTH = 'MONTH';
const LENGTHS = new Map(
  [UNITS.h, UNITS.m, UNITS.s, UNITS.ms, UNITS.us].map(({ word, shift }) => [word.toUpperCase(), shift.micros]),
).set('DAY', 24 * UNITS.h.shift.micros);

/** Spark wants a RANGE's offsets as literals of one type, and casts plain numbers to the type that it sorts by. */
export function adaptFrame(frame: Frame): Frame {
  const { bounds } = frame;
  if (bounds?.type !== 'range') return frame;
  const distances = [bounds.start, bounds.end].flatMap((bound) => (typeof bound === 'object' ? [bound.distance] : []));
  if (distances.every(({ kind }) => kind === 'literal')) {
    return { ...frame, orderBy: frame.orderBy.map((key) => widened(key, distances)) };
  }
  const unit = commonUnit(distances.flatMap(partsOf).map(([, name]) => name));
  const inUnit = (bound: Bound): Bound => {
    if (typeof bound !== 'object') return bound;
    const amounts = partsOf(bound.distance).map(([count, name]) => count * (lengthOf(name) / lengthOf(unit)));
    return { ...bound, distance: interval(number(amounts.reduce((sum, amount) => sum + amount)), unit) };
  };
  return { ...frame, bounds: { ...bounds, start: inUnit(bounds.start), end: inUnit(bounds.end) } };
}

function widened(key: SortKey, distances: readonly Expr[]): SortKey {
  const { type } = key.value;
  if (distances.length === 0) return key;
  if (type?.family === 'decimal') return { ...key, value: plainCast(key.value, 'DECIMAL(37,12)') };
  const whole = distances.every((distance) => distance.type?.family === 'integer');
  return type || whole ? key : { ...key, value: plainCast(key.value, 'DOUBLE') };
}

function partsOf(distance: Expr): (readonly [count: number, unit: string])[] {
  if (distance.kind !== 'interval') return distance.args.flatMap(partsOf);
  const amount = child(distance);
  return [[amount.kind === 'literal' ? Number(amount.value) : NaN, distance.unit ?? '']];
}

function lengthOf(unit: string): number {
  return LENGTHS.get(unit) ?? 1;
}

function commonUnit(units: readonly string[]): string {
  if (units.includes(MONTH) && units.some((unit) => unit !== MONTH)) {
    refuse('`range` frame whose bounds mix months with shorter units', 'Write both bounds in days, as in `-30d`.');
  }
  return units.reduce((shortest, unit) => (lengthOf(unit) < lengthOf(shortest) ? unit : shortest));
}
