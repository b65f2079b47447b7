import type { Entities, Run } from './cluster.js';
import type { Compare } from './partials.js';

/** Rows in order of entity, then time. */
export interface Sorted {
  /** The rows' numbers. */
  readonly rows: Int32Array;
  /** Where each entity's rows start, and after the last where they end. */
  readonly offsets: Int32Array;
}

export interface SortedTimes extends Sorted {
  readonly times: Float64Array;
}

export interface Unsorted extends Entities {
  readonly times: Float64Array;
  /** All rows. Those that come in order of time need no more sorting. */
  readonly runs: readonly Run[];
  /** Orders the rows of one entity and time. */
  readonly ties?: Compare;
}

/** A counting sort by entity, and then a sort of each entity's rows. */
export function sortRows({ codes, count, ranks, times, runs, ties }: Unsorted): SortedTimes {
  const next = new Int32Array(ranks?.length ?? count);
  for (let row = 0; row < codes.length; row++) next[codes[row]!]!++;
  const offsets = new Int32Array(count + 1);
  next.forEach((size, code) => (offsets[(ranks ? ranks[code]! : code) + 1]! += size));
  for (let entity = 0; entity < count; entity++) offsets[entity + 1]! += offsets[entity]!;
  next.forEach((_, code) => (next[code] = offsets[ranks ? ranks[code]! : code]!));

  const sorted = { rows: new Int32Array(codes.length), times: new Float64Array(codes.length), offsets };
  for (const [from, to] of runs) scatter(codes, times, from, to, next, sorted);
  for (let entity = 0; entity < count; entity++) {
    sortByTime(sorted, offsets[entity]!, offsets[entity + 1]!);
    if (ties) sortTies(sorted, offsets[entity]!, offsets[entity + 1]!, ties);
  }
  return sorted;
}

function scatter(
  codes: Int32Array,
  times: Float64Array,
  from: number,
  to: number,
  next: Int32Array,
  into: SortedTimes,
): void {
  for (let row = from; row < to; row++) {
    const at = next[codes[row]!]!++;
    into.rows[at] = row;
    into.times[at] = times[row]!;
  }
}

const FEW_ROWS = 24;
const MOST_BUCKETS = 4096;
const spare = { rows: new Int32Array(2 ** 16), times: new Float64Array(2 ** 16) };

/** Deals the rows into buckets of equal time until each has few, and then sorts by insertion. */
export function sortByTime(sorted: Omit<SortedTimes, 'offsets'>, from: number, to: number): void {
  const { rows, times } = sorted;
  let ordered = from + 1;
  while (ordered < to && times[ordered - 1]! <= times[ordered]!) ordered++;
  if (ordered >= to) return;
  if (to - from > FEW_ROWS) deal(sorted, from, to);
  for (let next = from + 1; next < to; next++) {
    const row = rows[next]!;
    const time = times[next]!;
    let at = next;
    for (; at > from && times[at - 1]! > time; at--) {
      rows[at] = rows[at - 1]!;
      times[at] = times[at - 1]!;
    }
    rows[at] = row;
    times[at] = time;
  }
}

function deal(sorted: Omit<SortedTimes, 'offsets'>, from: number, to: number): void {
  const { rows, times } = sorted;
  const size = to - from;
  const copy = size <= spare.rows.length ? spare : { rows: new Int32Array(size), times: new Float64Array(size) };
  let least = Infinity;
  let most = -Infinity;
  for (let at = 0; at < size; at++) {
    copy.rows[at] = rows[from + at]!;
    const time = (copy.times[at] = times[from + at]!);
    if (time < least) least = time;
    if (time > most) most = time;
  }
  const buckets = Math.min(size, MOST_BUCKETS);
  const scale = (buckets - 1) / (most - least);
  const next = new Array<number>(buckets + 1).fill(0);
  for (let at = 0; at < size; at++) next[(((copy.times[at]! - least) * scale) | 0) + 1]!++;
  for (let bucket = 1; bucket < buckets; bucket++) next[bucket]! += next[bucket - 1]!;
  for (let at = 0; at < size; at++) {
    const place = from + next[((copy.times[at]! - least) * scale) | 0]!++;
    rows[place] = copy.rows[at]!;
    times[place] = copy.times[at]!;
  }
  for (let bucket = 0, start = 0; bucket < buckets; start = next[bucket++]!)
    if (next[bucket]! - start > FEW_ROWS) sortByTime(sorted, from + start, from + next[bucket]!);
}

function sortTies({ rows, times }: SortedTimes, from: number, to: number, compare: Compare): void {
  for (let first = from, end = from; first < to; first = end) {
    while (end < to && times[end] === times[first]) end++;
    if (end - first > 1) rows.subarray(first, end).sort(compare);
  }
}
