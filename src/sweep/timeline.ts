import type { SweepTask, SweptEdge } from '../plan/sweep-task.js';
import { columnOf, doublesOf, flat, type Table } from './columns.js';
import { firstAtLeast } from './multisets.js';

/** An edge at each row of the anchors' table is `times[row] + offset`. */
export interface EdgeTimes {
  readonly times: Float64Array;
  readonly offset: number;
}

/** Times as doubles that compare exactly as the times do. */
export interface Timeline {
  readonly events: Float64Array;
  readonly known?: Float64Array;
  readonly anchors: Float64Array;
  readonly edge: (edge: SweptEdge) => EdgeTimes;
}

/** Later than any edge. */
const NEVER = 2 ** 64;

/** The doubles are microseconds where every time is between 1685 and 2255. Otherwise they are ranks. */
export function timelineOf({ time, known }: SweepTask, events: Table, anchors: Table): Timeline {
  const timeline = inMicroseconds(time, known, events, anchors) ?? inRanks(time, known, events, anchors);
  const valid = known === undefined ? undefined : columnOf(events, known).valid;
  return valid ? { ...timeline, known: timeline.known?.map((when, row) => (valid[row] ? when : NEVER)) } : timeline;
}

function inMicroseconds(
  time: string,
  knownAt: string | undefined,
  events: Table,
  anchors: Table,
): Timeline | undefined {
  const exact = (table: Table, name: string): Float64Array | undefined => doublesOf(flat(columnOf(table, name)));
  const eventTimes = exact(events, time);
  const anchorTimes = anchors === events ? eventTimes : exact(anchors, time);
  const known = knownAt === undefined ? undefined : exact(events, knownAt);
  if (!eventTimes || !anchorTimes || (knownAt !== undefined && !known)) return undefined;
  const columns = new Map([[time, anchorTimes]]);
  return {
    events: eventTimes,
    known,
    anchors: anchorTimes,
    edge: ({ column, offset }): EdgeTimes => {
      // An edge that has to be rounded lies beyond every event.
      const times =
        columns.get(column) ?? exact(anchors, column) ?? Float64Array.from(bigints(anchors, column), Number);
      columns.set(column, times);
      return { times, offset };
    },
  };
}

function inRanks(time: string, knownAt: string | undefined, events: Table, anchors: Table): Timeline {
  const columns = [bigints(events, time), bigints(anchors, time), ...(knownAt ? [bigints(events, knownAt)] : [])];
  const all = new BigInt64Array(columns.reduce((sum, { length }) => sum + length, 0));
  columns.reduce((at, column) => (all.set(column, at), at + column.length), 0);
  all.sort();
  const ranks = (times: BigInt64Array, offset = 0n): Float64Array =>
    Float64Array.from(times, (when) => firstAtLeast(all, 0, all.length, when + offset));
  const [eventTimes, anchorTimes, known] = columns.map((column) => ranks(column));
  return {
    events: eventTimes!,
    known,
    anchors: anchorTimes!,
    edge: ({ column, offset }) => ({ times: ranks(bigints(anchors, column), BigInt(offset)), offset: 0 }),
  };
}

function bigints(table: Table, name: string): BigInt64Array {
  const { buffer, byteOffset, length } = flat(columnOf(table, name)).words;
  return new BigInt64Array(buffer, byteOffset, length / 2);
}
