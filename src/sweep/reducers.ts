import type { Reducer } from '../functions/reducers.js';
import type { SweptMeasure } from '../plan/sweep-task.js';
import { remembered } from '../time/remembered.js';
import { gatherWords, toDoubles, withRoom } from './arrays.js';
import { encode, rankCodes } from './codes.js';
import { type Column, columnOf, comparing, doublesOf, flat, limbsOf } from './columns.js';
import { DistinctCount, Entropy, Frequencies, Mode, type Multiset, Quantile } from './multisets.js';
import * as partials from './partials.js';
import type { Present } from './piece.js';
import { repeatsOf, slideDistinct, slideMerging, slideMultiset, type Windows } from './slide.js';

/** What a result's numbers stand for. */
export type Form =
  | { readonly kind: 'double' | 'count' }
  /** An integer as DuckDB stores it, which a decimal or a time is too. With several parts, those are its limbs. */
  | { readonly kind: 'integer' }
  /** The number of a row that has the value. */
  | { readonly kind: 'row'; readonly of: Column }
  /** A place in `entries`, which has a length there, and then that many pairs of a row and a count. */
  | { readonly kind: 'frequencies'; readonly of: Column; entries: Int32Array; used: number };

export type Slide = (present: Present, windows: Windows, into: Float64Array) => void;

/** The folds of one column are computed together. */
export interface Folding {
  readonly how: partials.Fold;
  readonly x: Float64Array;
}

/** A reducer that is bound to its arguments, for any window. */
export interface BoundReducer {
  readonly parts: readonly (Slide | Folding)[];
  /** Called for each batch of results. */
  readonly form: () => Form;
  /** Whether an empty window gives 0 and not NULL. */
  readonly counts?: boolean;
}

interface Arguments extends Pick<SweptMeasure, 'distinct' | 'constant'> {
  readonly x: Column;
  readonly y: Column;
  readonly rows: number;
  /** Makes something of `x` once, for all reducers and threads. It must be plain data. */
  readonly once: <T>(name: string, make: () => T) => T;
  readonly reserve: (bytes: number) => void;
}

const DOUBLE = (): Form => ({ kind: 'double' });
const COUNT = (): Form => ({ kind: 'count' });
const INTEGER = (): Form => ({ kind: 'integer' });

function doubles(column: Column): Float64Array {
  const numbers = doublesOf(flat(column));
  if (!numbers) throw new TypeError('The column holds no doubles');
  return numbers;
}

function merging(make: (present: Present) => partials.Mergeable): Slide {
  return (present, windows, into) => slideMerging(make(present), windows, into);
}

function keeping(multiset: Multiset, x: Float64Array): Slide {
  return (present, windows, into) => slideMultiset(multiset, present.numbers(x), windows, into);
}

export function countEvents(_: Present, windows: Windows, into: Float64Array): void {
  if (windows.arrivals) return slideMerging(partials.COUNT, windows, into);
  const { starts, ends } = windows;
  for (let anchor = 0; anchor < starts.length; anchor++) into[anchor] = Math.max(0, ends[anchor]! - starts[anchor]!);
}

function codesOf({ x, rows, once }: Arguments): { codes: Float64Array; count: number } {
  return once('codes', () => {
    const { codes, count } = encode([[x]], [rows]);
    return { codes: toDoubles(codes[0]!), count };
  });
}

/** Codes in the order of the values, and a row for each. */
function ranksOf({ x, rows, once }: Arguments): { codes: Float64Array; examples: Int32Array } {
  return once('ranks', () => {
    const { codes, count } = encode([[x]], [rows]);
    const { rows: examples, ranks } = rankCodes(codes[0]!, count, [x]);
    return { codes: toDoubles(gatherWords({ words: ranks, width: 1 }, codes[0]!)), examples };
  });
}

function distinctCount(args: Arguments): BoundReducer {
  const { codes, count } = codesOf(args);
  const asKnown = keeping(new DistinctCount(count), codes);
  const latest = new Int32Array(count);
  const repeatsIn = remembered((present: Present) => repeatsOf(present.numbers(codes), latest));
  const slide: Slide = (present, windows, into) =>
    windows.arrivals ? asKnown(present, windows, into) : slideDistinct(repeatsIn(present), windows, into);
  return { parts: [slide], form: COUNT, counts: true };
}

/** One array for a column's sum and extremes, by which they find each other. Undefined if doubles cannot hold it. */
function foldable({ x, once }: Arguments): Float64Array | undefined {
  return once('doubles', () => doublesOf(flat(x)));
}

function sum(args: Arguments): BoundReducer {
  const { x, once } = args;
  const isFloat = x.kind === 'float';
  const columns = isFloat ? [foldable(args)!] : once('limbs', () => limbsOf(flat(x), foldable(args)));
  return { parts: columns.map((column) => ({ how: partials.SUM, x: column })), form: isFloat ? DOUBLE : INTEGER };
}

function extreme(how: typeof partials.MIN | typeof partials.MAX, args: Arguments): BoundReducer {
  const { x } = args;
  const isPlain = x.kind === 'signed' || x.kind === 'unsigned' || (x.kind === 'float' && x.width === 2);
  const numbers = isPlain ? foldable(args) : undefined;
  if (numbers) return { parts: [{ how, x: numbers }], form: x.kind === 'float' ? DOUBLE : INTEGER };
  const compare = comparing(x);
  const order: partials.Compare = how === partials.MAX ? compare : (a, b): number => compare(b, a);
  return {
    parts: [merging((present) => partials.greatest(present.rows(), order))],
    form: () => ({ kind: 'row', of: x }),
  };
}

function decayed({ x, y, constant }: Arguments, toAnchor: boolean): BoundReducer {
  const numbers = doubles(x);
  const make = (present: Present): partials.Mergeable =>
    partials.decayed(
      present.numbers(numbers),
      gatherWords(flat(y), present.rows()),
      constant,
      toAnchor ? present.piece.anchorTimes() : undefined,
    );
  return { parts: [merging(make)], form: DOUBLE };
}

function frequencies(args: Arguments): BoundReducer {
  const { codes, examples } = ranksOf(args);
  const fresh = (): Extract<Form, { kind: 'frequencies' }> => ({
    kind: 'frequencies',
    of: args.x,
    entries: new Int32Array(),
    used: 0,
  });
  let form = fresh();
  const keep = (present: Int32Array, counts: Int32Array): number => {
    const at = form.used;
    form.used += 1 + 2 * present.length;
    if (form.used > form.entries.length) args.reserve(8 * form.used);
    const entries = (form.entries = withRoom(form.entries, form.used));
    entries[at] = present.length;
    present.forEach((code, index) => {
      entries[at + 1 + 2 * index] = examples[code]!;
      entries[at + 2 + 2 * index] = counts[code]!;
    });
    return at;
  };
  return { parts: [keeping(new Frequencies(examples.length, keep), codes)], form: () => (form = fresh()) };
}

/** How the sweep computes each reducer. `src/plan/sweepable.ts` says for which types. */
const REDUCERS: Partial<Record<Reducer, (args: Arguments) => BoundReducer>> = {
  count: (args) => (args.distinct ? distinctCount(args) : { parts: [countEvents], form: COUNT, counts: true }),
  approxDistinct: distinctCount,
  sum,
  min: (args) => extreme(partials.MIN, args),
  max: (args) => extreme(partials.MAX, args),
  covariance: ({ x, y }) => {
    const [a, b] = [doubles(x), doubles(y)];
    return { parts: [merging((present) => partials.covariance(present.numbers(a), present.numbers(b)))], form: DOUBLE };
  },
  moment: ({ x, constant }) => {
    const numbers = doubles(x);
    return { parts: [merging((present) => partials.moment(present.numbers(numbers), constant))], form: DOUBLE };
  },
  decayedSum: (args) => decayed(args, true),
  decayedAvg: (args) => decayed(args, false),
  area: ({ x }) => {
    const fields = { columns: x.kind === 'struct' ? x.fields : new Map<string, Column>() };
    const [numbers, times, compare] = [
      doubles(columnOf(fields, 'value')),
      flat(columnOf(fields, 'event_time')),
      comparing(x),
    ];
    const make = (present: Present): partials.Mergeable => {
      const events = present.rows();
      return partials.area(present.numbers(numbers), gatherWords(times, events), (a, b) =>
        compare(events[a]!, events[b]!),
      );
    };
    return { parts: [merging(make)], form: DOUBLE };
  },
  quantile: ({ x, constant }) => ({ parts: [keeping(new Quantile(constant), doubles(x))], form: DOUBLE }),
  frequencies,
  mode: (args) => {
    const { codes, examples } = ranksOf(args);
    const mode = new Mode(Math.max(1, examples.length));
    const slide: Slide = (present, windows, into) => {
      keeping(mode, codes)(present, windows, into);
      into.forEach((code, anchor) => (into[anchor] = examples[code] ?? 0));
    };
    return { parts: [slide], form: () => ({ kind: 'row', of: args.x }) };
  },
  entropy: (args) => {
    const { codes, count } = codesOf(args);
    return { parts: [keeping(new Entropy(count), codes)], form: DOUBLE };
  },
};

export function bindReducer(reducer: Reducer, args: Arguments): BoundReducer {
  const bind = REDUCERS[reducer];
  if (!bind) throw new TypeError(`The sweep has no reducer ${reducer}`);
  return bind(args);
}
