/**
 * A reducer whose results for two stretches of events merge into the result for both. A state is `width` numbers, and
 * stands for at least one event. Nothing is ever subtracted from a state, so no rounding error outlives its window.
 */
export interface Mergeable {
  readonly width: number;
  /** Writes the state of one event. */
  start(into: Float64Array, at: number, event: number): void;
  /** Merges an earlier state with a later one. `into` may be either of them. */
  merge(into: Float64Array, at: number, earlier: Float64Array, i: number, later: Float64Array, j: number): void;
  finish(state: Float64Array, at: number, anchor: number): number;
}

/** Negative, zero or positive, as one event's value sorts before, with or after another's. */
export type Compare = (a: number, b: number) => number;

/** Times in microseconds, each as its low and its high 32 bits. A double is exact only from 1685 to 2255. */
export type Times = Int32Array;

export const SUM = 0;
export const MIN = 1;
export const MAX = 2;
export type Fold = typeof SUM | typeof MIN | typeof MAX;

/** As in SQL, NaN is the greatest number. */
export function fold(how: Fold, a: number, b: number): number {
  if (how === SUM) return a + b;
  if (how === MAX) return a > b || a !== a ? a : b;
  return a < b || b !== b ? a : b;
}

const only = (state: Float64Array, at: number): number => state[at]!;

export function folded(how: Fold, x: Float64Array): Mergeable {
  return {
    width: 1,
    start: (into, at, event) => void (into[at] = x[event]!),
    merge: (into, at, a, i, b, j) => void (into[at] = fold(how, a[i]!, b[j]!)),
    finish: only,
  };
}

export const COUNT: Mergeable = { ...folded(SUM, new Float64Array()), start: (into, at) => void (into[at] = 1) };

/** The id of the event that sorts last. It serves values of any type, and so `first`, `last` and `arg_max`. */
export function greatest(ids: Int32Array, compare: Compare): Mergeable {
  return {
    width: 1,
    start: (into, at, event) => void (into[at] = ids[event]!),
    merge: (into, at, a, i, b, j) => void (into[at] = compare(a[i]!, b[j]!) > 0 ? a[i]! : b[j]!),
    finish: only,
  };
}

// A mean is kept as its distance from the first value, as a large one would round the spread away.

/** Of the population, by Chan's formula. The state is the count, the two means, the sum of products and the first pair. */
export function covariance(x: Float64Array, y: Float64Array): Mergeable {
  return {
    width: 6,
    start(into, at, event): void {
      into[at] = 1;
      into[at + 1] = into[at + 2] = 0;
      into[at + 3] = spreadOf(x[event]!) + spreadOf(y[event]!);
      into[at + 4] = x[event]!;
      into[at + 5] = y[event]!;
    },
    merge(into, at, a, i, b, j): void {
      const n = a[i]! + b[j]!;
      const share = b[j]! / n;
      const dx = b[j + 4]! - a[i + 4]! + (b[j + 1]! - a[i + 1]!);
      const dy = b[j + 5]! - a[i + 5]! + (b[j + 2]! - a[i + 2]!);
      into[at + 5] = a[i + 5]!;
      into[at + 4] = a[i + 4]!;
      into[at + 3] = a[i + 3]! + b[j + 3]! + dx * dy * a[i]! * share;
      into[at + 2] = a[i + 2]! + dy * share;
      into[at + 1] = a[i + 1]! + dx * share;
      into[at] = n;
    },
    finish: (state, at) => state[at + 3]! / state[at]!,
  };
}

/** A central moment, by Pébay's formulas. The state is the count, the mean, three sums of powers and the first value. */
export function moment(x: Float64Array, power: number): Mergeable {
  return {
    width: 6,
    start(into, at, event): void {
      into[at] = 1;
      into[at + 1] = 0;
      into[at + 2] = into[at + 3] = into[at + 4] = spreadOf(x[event]!);
      into[at + 5] = x[event]!;
    },
    merge(into, at, a, i, b, j): void {
      const na = a[i]!;
      const nb = b[j]!;
      const distance = b[j + 5]! - a[i + 5]! + (b[j + 1]! - a[i + 1]!);
      const d = distance / (na + nb);
      const between = distance * d * na * nb;
      into[at + 5] = a[i + 5]!;
      into[at + 4] =
        a[i + 4]! +
        b[j + 4]! +
        d * d * (between * (na * na - na * nb + nb * nb) + 6 * (na * na * b[j + 2]! + nb * nb * a[i + 2]!)) +
        4 * d * (na * b[j + 3]! - nb * a[i + 3]!);
      into[at + 3] = a[i + 3]! + b[j + 3]! + d * (between * (na - nb) + 3 * (na * b[j + 2]! - nb * a[i + 2]!));
      into[at + 2] = a[i + 2]! + b[j + 2]! + between;
      into[at + 1] = a[i + 1]! + d * nb;
      into[at] = na + nb;
    },
    finish: (state, at) => state[at + power]! / state[at]!,
  };
}

/** A lone value has no spread, unless it is NaN or infinite. */
function spreadOf(value: number): number {
  return value - value;
}

/**
 * The state is the latest event's time, and the total and the weight as of that time, so old weights cannot all round
 * to zero. With the anchors' times it gives the decayed sum, and without them the decayed mean.
 */
export function decayed(x: Float64Array, times: Times, halfLife: number, anchors?: Times): Mergeable {
  const rate = -Math.LN2 / halfLife;
  const decay = (state: Float64Array, at: number, low: number, high: number): number =>
    Math.exp(rate * ((high - state[at + 1]!) * 2 ** 32 + (low - state[at]!)));
  return {
    width: 4,
    start(into, at, event): void {
      into[at] = times[2 * event]! >>> 0;
      into[at + 1] = times[2 * event + 1]!;
      into[at + 2] = x[event]!;
      into[at + 3] = 1;
    },
    merge(into, at, a, i, b, j): void {
      const factor = decay(a, i, b[j]!, b[j + 1]!);
      into[at + 3] = a[i + 3]! * factor + b[j + 3]!;
      into[at + 2] = a[i + 2]! * factor + b[j + 2]!;
      into[at + 1] = b[j + 1]!;
      into[at] = b[j]!;
    },
    finish: anchors
      ? (state, at, anchor): number =>
          state[at + 2]! * decay(state, at, anchors[2 * anchor]! >>> 0, anchors[2 * anchor + 1]!)
      : (state, at): number => state[at + 2]! / state[at + 3]!,
  };
}

/**
 * The area under values that each hold until the next event. Of events at one time, the one that sorts last holds. So
 * the state has that event for the first and for the last time, an event at the second time (or -1), and the area
 * from the second time on.
 */
export function area(x: Float64Array, times: Times, compare: Compare): Mergeable {
  const elapsed = (from: number, to: number): number =>
    (times[2 * to + 1]! - times[2 * from + 1]!) * 2 ** 32 + ((times[2 * to]! >>> 0) - (times[2 * from]! >>> 0));
  const held = (event: number, until: number): number => (until < 0 ? 0 : x[event]! * elapsed(event, until));
  return {
    width: 4,
    start(into, at, event): void {
      into[at] = into[at + 1] = event;
      into[at + 2] = -1;
      into[at + 3] = 0;
    },
    merge(into, at, a, i, b, j): void {
      const last = a[i + 1]!;
      const first = b[j]!;
      const tied = elapsed(last, first) === 0;
      const joint = tied && compare(last, first) > 0 ? last : first;
      const next = b[j + 2]!;
      const end = next < 0 ? joint : b[j + 1]!;
      if (tied && a[i + 2]! < 0) {
        into[at + 3] = b[j + 3]!;
        into[at + 2] = next;
        into[at] = joint;
      } else {
        const gap = tied || a[i + 2]! < 0 ? 0 : held(last, first);
        into[at + 3] = a[i + 3]! + gap + held(joint, next) + b[j + 3]!;
        into[at + 2] = a[i + 2]! < 0 ? first : a[i + 2]!;
        into[at] = a[i]!;
      }
      into[at + 1] = end;
    },
    finish: (state, at) => held(state[at]!, state[at + 2]!) + state[at + 3]!,
  };
}
