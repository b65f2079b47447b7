import type { Listing, SweptEdge } from '../plan/sweep-task.js';
import { gather, withRoom } from './columns.js';
import { firstAtLeast } from './multisets.js';
import type { Sorted, SortedTimes } from './sort.js';
import type { EdgeTimes } from './timeline.js';

/** Which of the shared anchors each entity has a row for. `shared` has them in order of time. */
export function listRows(
  { deciding, fill }: Listing,
  { times, offsets: events }: SortedTimes,
  shared: Int32Array,
  edgeOf: (edge: SweptEdge) => EdgeTimes,
  reserve: (bytes: number) => void,
): Sorted {
  const edges = (edge: SweptEdge | undefined, missing: number): Float64Array => {
    const found = edge && edgeOf(edge);
    return found
      ? gather(found.times, shared).map((time) => time + found.offset)
      : new Float64Array(shared.length).fill(missing);
  };
  const starts = deciding.map(({ start }) => edges(start, -Infinity));
  const ends = deciding.map(({ end }) => edges(end, Infinity));
  // A month's edge can move backwards, so skipping ahead goes by the outermost edges so far.
  const earliest = starts.reduce((a, b) => a.map((time, k) => Math.min(time, b[k]!))).slice();
  const latest = ends.reduce((a, b) => a.map((time, k) => Math.max(time, b[k]!))).slice();
  for (let k = shared.length - 2; k >= 0; k--) earliest[k] = Math.min(earliest[k]!, earliest[k + 1]!);
  for (let k = 1; k < shared.length; k++) latest[k] = Math.max(latest[k]!, latest[k - 1]!);

  const offsets = new Int32Array(events.length);
  let rows = new Int32Array(1024);
  let count = 0;
  for (let entity = 0; entity < events.length - 1; offsets[++entity] = count) {
    const to = events[entity + 1]!;
    if (count + shared.length > rows.length) reserve(4 * (count + shared.length));
    rows = withRoom(rows, count + shared.length);
    for (let k = 0, first = events[entity]!; k < shared.length; k++) {
      while (first < to && times[first]! < earliest[k]!) first++;
      if (first === to) break;
      if (times[first]! >= latest[k]!) {
        k = Math.max(k, firstAtLeast(latest, k, shared.length, times[first]!) - 1);
        continue;
      }
      if (!holdsAny(times, first, to, starts, ends, k)) continue;
      if (fill) {
        const filled = shared.subarray(fill === true ? 0 : k);
        rows.set(filled, count);
        count += filled.length;
        break;
      }
      rows[count++] = shared[k]!;
    }
  }
  return { rows: rows.subarray(0, count), offsets };
}

function holdsAny(
  times: Float64Array,
  from: number,
  to: number,
  starts: readonly Float64Array[],
  ends: readonly Float64Array[],
  k: number,
): boolean {
  for (let window = 0; window < starts.length; window++) {
    const start = starts[window]![k]!;
    const first = times[from]! >= start ? from : firstAtLeast(times, from, to, start);
    if (first < to && times[first]! < ends[window]![k]!) return true;
  }
  return false;
}
