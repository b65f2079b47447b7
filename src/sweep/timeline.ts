import type { SweepTask, SweptEdge } from '../plan/sweep-task.js';
import { firstAtLeast, toDoubles } from './arrays.js';
import { columnOf, doublesOf, fitsDoubles, flat, type FlatColumn, type Table, widened } from './columns.js';

/** An edge at each row of the anchors' table is `times[row] + offset`. */
export interface EdgeTimes {
  readonly times: Float64Array;
  readonly offset: number;
}

/** Times as doubles that compare exactly as the times do. The functions read the tables' rows as they then lie. */
export interface Timeline {
  readonly events: Float64Array;
  readonly anchors: Float64Array;
  readonly known: (column: FlatColumn) => Float64Array;
  readonly edge: (edge: SweptEdge) => EdgeTimes;
}

/** Later than any edge. */
const NEVER = 2 ** 64;

/**
 * The doubles are microseconds where every time is between 1685 and 2255. Otherwise they are ranks. Unless the events
 * are the anchors, their column of times is used up.
 */
export function timelineOf({ time, known }: SweepTask, events: Table, anchors: Table): Timeline {
  const [ofEvents, ofAnchors] = [flat(columnOf(events, time)), flat(columnOf(anchors, time))];
  const columns = [...new Set([ofEvents, ofAnchors]), ...(known === undefined ? [] : [flat(columnOf(events, known))])];
  const timeline = columns.every(fitsDoubles)
    ? inMicroseconds(ofEvents, ofAnchors, anchors)
    : inRanks(ofEvents, ofAnchors, anchors, columns);
  return {
    ...timeline,
    known(column): Float64Array {
      const times = timeline.known(column);
      column.valid?.forEach((isValid, row) => isValid || (times[row] = NEVER));
      return times;
    },
  };
}

function inMicroseconds(ofEvents: FlatColumn, ofAnchors: FlatColumn, anchors: Table): Timeline {
  const anchorTimes = widened(ofAnchors);
  const { buffer, byteOffset, length } = ofEvents.words;
  const columns = new Map([[ofAnchors, anchorTimes]]);
  return {
    events: ofEvents === ofAnchors ? anchorTimes : widened(ofEvents, new Float64Array(buffer, byteOffset, length / 2)),
    anchors: anchorTimes,
    known: widened,
    edge: ({ column: name, offset }): EdgeTimes => {
      const column = flat(columnOf(anchors, name));
      // An edge that has to be rounded lies beyond every event.
      const times = columns.get(column) ?? doublesOf(column) ?? toDoubles(Float64Array.from(bigints(column), Number));
      columns.set(column, times);
      return { times, offset };
    },
  };
}

function inRanks(ofEvents: FlatColumn, ofAnchors: FlatColumn, anchors: Table, columns: FlatColumn[]): Timeline {
  const all = new BigInt64Array(columns.reduce((sum, { words }) => sum + words.length / 2, 0));
  columns.map(bigints).reduce((at, times) => (all.set(times, at), at + times.length), 0);
  all.sort();
  const ranks = (column: FlatColumn, offset = 0n): Float64Array =>
    toDoubles(Float64Array.from(bigints(column), (when) => firstAtLeast(all, 0, all.length, when + offset)));
  const events = ranks(ofEvents);
  return {
    events,
    anchors: ofEvents === ofAnchors ? events : ranks(ofAnchors),
    known: ranks,
    edge: ({ column, offset }) => ({ times: ranks(flat(columnOf(anchors, column)), BigInt(offset)), offset: 0 }),
  };
}

function bigints({ words: { buffer, byteOffset, length } }: FlatColumn): BigInt64Array {
  return new BigInt64Array(buffer, byteOffset, length / 2);
}
