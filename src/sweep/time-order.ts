import type { Compare } from './partials.js';

/** Some rows' numbers, and their times. */
export interface Timed {
  readonly rows: Int32Array;
  readonly times: Float64Array;
}

const FEW_ROWS = 24;
const MOST_BUCKETS = 4096;
const spare = { rows: new Int32Array(2 ** 16), times: new Float64Array(2 ** 16) };

/** Deals the rows into buckets of equal time until each has few, and then sorts by insertion. */
export function sortByTime(sorted: Timed, from: number, to: number): void {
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

function deal(sorted: Timed, from: number, to: number): void {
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

/** Orders the rows of each one time, which are in order of time already. */
export function sortTies({ rows, times }: Timed, from: number, to: number, compare: Compare): void {
  for (let first = from, end = from; first < to; first = end) {
    while (end < to && times[end] === times[first]) end++;
    if (end - first > 1) rows.subarray(first, end).sort(compare);
  }
}
