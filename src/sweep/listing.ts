import type { Listing, SweptEdge } from '../plan/sweep-task.js';
import { firstAtLeast, withRoom } from './arrays.js';
import type { EdgeTimes } from './timeline.js';

/** Which of the shared anchors each entity has a row for, and where each entity's rows start. */
export function listRows(
  { deciding, fill }: Listing,
  { times, offsets: events }: { readonly times: Float64Array; readonly offsets: Int32Array },
  anchors: number,
  edges: ReadonlyMap<SweptEdge, EdgeTimes>,
  reserve: (bytes: number) => void,
): Record<'rows' | 'offsets', Int32Array> {
  const timesOf = (edge: SweptEdge | undefined, missing: number): Float64Array => {
    const found = edge && edges.get(edge);
    return found ? found.times.map((time) => time + found.offset) : new Float64Array(anchors).fill(missing);
  };
  const starts = deciding.map(({ start }) => timesOf(start, -Infinity));
  const ends = deciding.map(({ end }) => timesOf(end, Infinity));
  // A month's edge can move backwards, so skipping ahead goes by the outermost edges so far.
  const earliest = starts.reduce((a, b) => a.map((time, k) => Math.min(time, b[k]!))).slice();
  const latest = ends.reduce((a, b) => a.map((time, k) => Math.max(time, b[k]!))).slice();
  for (let k = anchors - 2; k >= 0; k--) earliest[k] = Math.min(earliest[k]!, earliest[k + 1]!);
  for (let k = 1; k < anchors; k++) latest[k] = Math.max(latest[k]!, latest[k - 1]!);

  const reach = { starts, ends, earliest, latest };
  const offsets = new Int32Array(events.length);
  let rows = new Int32Array(1024);
  for (let entity = 0; entity < events.length - 1; entity++) {
    const at = offsets[entity]!;
    if (at + anchors > rows.length) reserve(8 * (at + anchors));
    rows = withRoom(rows, at + anchors);
    offsets[entity + 1] = listEntity(times, events[entity]!, events[entity + 1]!, reach, fill, rows, at);
  }
  return { rows: rows.subarray(0, offsets.at(-1)), offsets };
}

/** By the anchor: the edges of each deciding window, the earliest start from there on, and the latest end so far. */
interface Reach {
  readonly starts: readonly Float64Array[];
  readonly ends: readonly Float64Array[];
  readonly earliest: Float64Array;
  readonly latest: Float64Array;
}

/** Writes the numbers of one entity's anchors from `at` on, and gives the place after them. */
function listEntity(
  times: Float64Array,
  first: number,
  to: number,
  reach: Reach,
  fill: Listing['fill'],
  rows: Int32Array,
  at: number,
): number {
  const { earliest, latest } = reach;
  const [starts, ends] = [reach.starts[0]!, reach.ends[0]!];
  for (let k = 0; k < latest.length; k++) {
    while (first < to && times[first]! < earliest[k]!) first++;
    if (first === to) break;
    const time = times[first]!;
    if (time >= latest[k]!) k = firstAtLeast(latest, k + 1, latest.length, time) - 1;
    else if ((time >= starts[k]! && time < ends[k]!) || holdsAny(times, first, to, reach, k)) {
      if (!fill) rows[at++] = k;
      else for (k = fill === true ? 0 : k; k < latest.length; k++) rows[at++] = k;
    }
  }
  return at;
}

function holdsAny(times: Float64Array, from: number, to: number, { starts, ends }: Reach, k: number): boolean {
  for (let window = 0; window < starts.length; window++) {
    const start = starts[window]![k]!;
    const first = times[from]! >= start ? from : firstAtLeast(times, from, to, start);
    if (first < to && times[first]! < ends[window]![k]!) return true;
  }
  return false;
}
