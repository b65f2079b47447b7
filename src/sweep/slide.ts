import type { Multiset } from './multisets.js';
import { PartialTree } from './partial-tree.js';
import { type Fold, fold, folded, MAX, type Mergeable, MIN, SUM } from './partials.js';

/**
 * One window at each anchor in turn, as the numbers of its first event and of the first event after it. Sliding is
 * quick as far as both move forwards, and right in any case. An empty window's value is left as it was.
 */
export interface Windows {
  readonly starts: Int32Array;
  readonly ends: Int32Array;
  /** How many events there are. */
  readonly events: number;
  /** With `known_at`: the events in the order that they become known, and how many of those each anchor knows. */
  readonly arrivals?: { readonly order: Int32Array; readonly known: Int32Array };
}

let scratch = new Float64Array(2 ** 16);

function roomForSuffixes({ starts, ends, events }: Windows, width: number): Float64Array {
  if (events * width <= scratch.length) return scratch;
  let longest = 0;
  for (let anchor = 0; anchor < starts.length; anchor++) longest = Math.max(longest, ends[anchor]! - starts[anchor]!);
  if (longest * width > 2 ** 20) return new Float64Array(longest * width);
  return longest * width <= scratch.length ? scratch : (scratch = new Float64Array(2 * longest * width));
}

/**
 * A window is an older part, for which every suffix has its partial result, and a newer part with a running one. When
 * the start passes the split, the suffixes are built again, so each event is merged about twice.
 */
export function slideMerging(reducer: Mergeable, windows: Windows, values: Float64Array): void {
  if (windows.arrivals) return mergeAsKnown(reducer, windows, windows.arrivals, values);
  const { starts, ends } = windows;
  const { width } = reducer;
  const suffixes = roomForSuffixes(windows, width);
  const running = new Float64Array(width);
  const single = new Float64Array(width);
  for (let anchor = 0, oldest = 0, split = 0, next = 0; anchor < starts.length; anchor++) {
    const start = starts[anchor]!;
    const end = ends[anchor]!;
    if (start >= end) continue;
    if (start < oldest || start >= split || end < next) {
      oldest = start;
      split = next = end;
      for (let event = end - 1, at = 0; event >= start; event--, at += width) {
        reducer.start(suffixes, at, event);
        if (at > 0) reducer.merge(suffixes, at, suffixes, at, suffixes, at - width);
      }
    }
    for (; next < end; next++) {
      reducer.start(next === split ? running : single, 0, next);
      if (next > split) reducer.merge(running, 0, running, 0, single, 0);
    }
    const suffix = (split - 1 - start) * width;
    if (next > split) reducer.merge(single, 0, suffixes, suffix, running, 0);
    values[anchor] = next > split ? reducer.finish(single, 0, anchor) : reducer.finish(suffixes, suffix, anchor);
  }
}

/** Where each fold's values go, for those that are wanted. */
export type Folds = Partial<Record<Fold, Float64Array>>;

/** `slideMerging` for the sum and the extremes of one column. They are most of all features, and this is far faster. */
export function slideFolds(x: Float64Array, windows: Windows, folds: Folds): void {
  if (windows.arrivals) {
    for (const how of [SUM, MIN, MAX] as const) if (folds[how]) slideMerging(folded(how, x), windows, folds[how]);
    return;
  }
  const { starts, ends } = windows;
  const { [SUM]: sums, [MIN]: minima, [MAX]: maxima } = folds;
  const suffixes = roomForSuffixes(windows, 3);
  // These leave any number as it is. As in SQL, NaN is the greatest.
  let sum = -0;
  let least = NaN;
  let most = -Infinity;
  for (let anchor = 0, oldest = 0, split = 0, next = 0; anchor < starts.length; anchor++) {
    const start = starts[anchor]!;
    const end = ends[anchor]!;
    if (start >= end) continue;
    if (start < oldest || start >= split || end < next) {
      foldSuffixes(x, start, end, suffixes, minima !== undefined);
      oldest = start;
      split = next = end;
      sum = -0;
      least = NaN;
      most = -Infinity;
    }
    for (; next < end; next++) {
      sum += x[next]!;
      most = Math.max(most, x[next]!);
      if (minima) least = fold(MIN, least, x[next]!);
    }
    const at = 3 * (start - oldest);
    if (sums) sums[anchor] = suffixes[at]! + sum;
    if (maxima) maxima[anchor] = Math.max(suffixes[at + 1]!, most);
    if (minima) minima[anchor] = fold(MIN, suffixes[at + 2]!, least);
  }
}

function foldSuffixes(x: Float64Array, start: number, end: number, suffixes: Float64Array, withMinima: boolean): void {
  let sum = -0;
  let least = NaN;
  let most = -Infinity;
  for (let event = end - 1, at = 3 * (event - start); event >= start; event--, at -= 3) {
    const value = x[event]!;
    suffixes[at] = sum += value;
    suffixes[at + 1] = most = Math.max(most, value);
    if (withMinima) suffixes[at + 2] = least = fold(MIN, value, least);
  }
}

/** For each event, the nearest earlier and later one with the same value, or else a number beyond all events. */
export interface Repeats {
  readonly before: Int32Array;
  readonly after: Int32Array;
}

/** `latest` has a zero for each code, and is left so. */
export function repeatsOf(codes: Float64Array, latest: Int32Array): Repeats {
  const [before, after] = [new Int32Array(codes.length), new Int32Array(codes.length + 1).fill(codes.length)];
  for (let event = 0; event < codes.length; event++) {
    const code = codes[event]! | 0;
    const previous = latest[code]!;
    before[event] = previous - 1;
    after[previous] = event;
    latest[code] = event + 1;
  }
  if (latest.length < 8 * codes.length) latest.fill(0);
  else for (let event = 0; event < codes.length; event++) latest[codes[event]!] = 0;
  return { before, after: after.subarray(1) };
}

/** An event that enters or leaves a window changes its distinct count unless the window has a repeat of it. */
export function slideDistinct({ before, after }: Repeats, { starts, ends }: Windows, values: Float64Array): void {
  for (let anchor = 0, oldest = 0, next = 0, count = 0; anchor < starts.length; anchor++) {
    const start = starts[anchor]!;
    const end = ends[anchor]!;
    if (start >= end) continue;
    if (start >= next || end <= oldest) {
      oldest = next = start;
      count = 0;
    }
    // The sign of a difference is the test, with no branch for the processor to guess.
    for (; oldest < start; oldest++) count -= (next - 1 - after[oldest]!) >>> 31;
    for (; oldest > start; oldest--) count += (next - 1 - after[oldest - 1]!) >>> 31;
    for (; next < end; next++) count += (before[next]! - oldest) >>> 31;
    for (; next > end; next--) count -= (before[next - 1]! - oldest) >>> 31;
    values[anchor] = count;
  }
}

function mergeAsKnown(
  reducer: Mergeable,
  { starts, ends, events }: Windows,
  { order, known }: NonNullable<Windows['arrivals']>,
  values: Float64Array,
): void {
  const tree = new PartialTree(reducer, events);
  for (let anchor = 0, arrived = 0; anchor < starts.length; anchor++) {
    while (arrived < known[anchor]!) tree.add(order[arrived++]!);
    if (tree.merged(starts[anchor]!, ends[anchor]!)) values[anchor] = reducer.finish(tree.total, 0, anchor);
  }
}

/** Adds each event's value as it enters the window, and removes it as it leaves. The multiset ends up empty again. */
export function slideMultiset(multiset: Multiset, x: Float64Array, windows: Windows, values: Float64Array): void {
  const { starts, ends, arrivals } = windows;
  const isKnown = arrivals && new Uint8Array(windows.events);
  let [oldest, next, size, arrived] = [0, 0, 0, 0];
  const add = (event: number): void => {
    if (isKnown?.[event] === 0) return;
    multiset.add(x[event]!);
    size++;
  };
  const remove = (event: number): void => {
    if (isKnown?.[event] === 0) return;
    multiset.remove(x[event]!);
    size--;
  };
  for (let anchor = 0; anchor < starts.length; anchor++) {
    while (arrivals && arrived < arrivals.known[anchor]!) {
      const event = arrivals.order[arrived++]!;
      isKnown![event] = 1;
      if (event >= oldest && event < next) add(event);
    }
    const start = starts[anchor]!;
    const end = ends[anchor]!;
    if (start >= end) continue;
    while (oldest < start && oldest < next) remove(oldest++);
    while (next > end && next > oldest) remove(--next);
    if (oldest === next) oldest = next = start;
    while (oldest > start) add(--oldest);
    while (next < end) add(next++);
    if (size > 0) values[anchor] = multiset.read();
  }
  while (oldest < next) remove(oldest++);
}
