import type { Multiset } from './multisets.js';
import { PartialTree } from './partial-tree.js';
import { type Fold, fold, folded, type Mergeable } from './partials.js';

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

/** `slideMerging` for sums and extremes. They are most of all features, and this is several times as fast. */
export function slideFolding(how: Fold, x: Float64Array, windows: Windows, values: Float64Array): void {
  if (windows.arrivals) return slideMerging(folded(how, x), windows, values);
  const { starts, ends } = windows;
  const suffixes = roomForSuffixes(windows, 1);
  for (let anchor = 0, oldest = 0, split = 0, next = 0, running = 0; anchor < starts.length; anchor++) {
    const start = starts[anchor]!;
    const end = ends[anchor]!;
    if (start >= end) continue;
    if (start < oldest || start >= split || end < next) {
      oldest = start;
      split = next = end;
      let suffix = (suffixes[0] = x[end - 1]!);
      for (let event = end - 2; event >= start; event--)
        suffixes[end - 1 - event] = suffix = fold(how, x[event]!, suffix);
    }
    if (next === split && next < end) running = x[next++]!;
    for (; next < end; next++) running = fold(how, running, x[next]!);
    const suffix = suffixes[split - 1 - start]!;
    values[anchor] = next > split ? fold(how, suffix, running) : suffix;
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
