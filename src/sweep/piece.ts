import type { SweptEdge, SweptWindow } from '../plan/sweep-task.js';
import { type FlatColumn, gather, gatherWords } from './columns.js';
import { firstAtLeast } from './multisets.js';
import type { Compare, Times } from './partials.js';
import type { Windows } from './slide.js';
import { sortByTime, type Sorted, type SortedTimes } from './sort.js';
import type { EdgeTimes } from './timeline.js';

/** Events and anchors, each in order of entity and time. */
export interface Arranged {
  readonly events: SortedTimes;
  readonly anchors: Sorted;
  readonly edge: (edge: SweptEdge) => EdgeTimes;
  /** By the events' rows. Where every event is an anchor, its own time is at hand in order already. */
  readonly unsortedTimes?: Float64Array;
  readonly known?: Float64Array;
  readonly ties?: Compare;
  /** For an edge at a row, where the anchors are not the events: the numbers that order the rows of one time. */
  readonly places?: Record<'events' | 'anchors', Float64Array>;
  /** The anchors' time column. */
  readonly anchorTimes: FlatColumn;
}

/** Keeps what is made for each key. */
export class Made<Key, Value> extends Map<Key, Value> {
  of(key: Key, make: () => Value): Value {
    if (!this.has(key)) this.set(key, make());
    return this.get(key)!;
  }
}

/** Memory that each piece uses again, and finds in the cache. Its arrays start with anything in them. */
export class Arena {
  private readonly buffer = new ArrayBuffer(2 ** 22);
  private used = 0;

  reset(): void {
    this.used = 0;
  }

  doubles(length: number): Float64Array {
    if (this.used + 8 * length > this.buffer.byteLength) return new Float64Array(length);
    this.used += 8 * length;
    return new Float64Array(this.buffer, this.used - 8 * length, length);
  }

  words(length: number): Int32Array {
    const { buffer, byteOffset } = this.doubles(Math.ceil(length / 2));
    return new Int32Array(buffer, byteOffset, length);
  }
}

/** A run of whole entities, small enough to stay in the processor's cache. Its events and anchors count from 0. */
export class Piece {
  /** The tables' rows for its events and its anchors. */
  readonly events: Int32Array;
  readonly anchors: Int32Array;
  private readonly times: Float64Array;
  private readonly eventOffsets: Int32Array;
  private readonly anchorOffsets: Int32Array;
  private readonly edgeTimes = new Made<Float64Array, Float64Array>();
  private readonly positions = new Made<SweptEdge | string, Int32Array>();
  private readonly placed = new Made<SweptWindow, Windows>();
  private byKnown?: Omit<SortedTimes, 'offsets'>;

  constructor(
    private readonly all: Arranged,
    from: number,
    to: number,
    readonly arena: Arena,
  ) {
    const { events, anchors } = all;
    this.events = events.rows.subarray(events.offsets[from], events.offsets[to]);
    this.times = events.times.subarray(events.offsets[from], events.offsets[to]);
    this.anchors = anchors.rows.subarray(anchors.offsets[from], anchors.offsets[to]);
    this.eventOffsets = events.offsets.subarray(from, to + 1).map((offset) => offset - events.offsets[from]!);
    this.anchorOffsets = anchors.offsets.subarray(from, to + 1).map((offset) => offset - anchors.offsets[from]!);
  }

  anchorTimes(): Times {
    return gatherWords(this.all.anchorTimes, this.anchors);
  }

  windows(window: SweptWindow): Windows {
    return this.placed.of(window, () => {
      const { start, end, knownBy, latest, earliest } = window;
      const [starts, ends] = [this.position(start, 'first'), this.position(end, 'last')];
      return {
        starts: latest === undefined ? starts : this.latest(starts, ends, latest),
        ends: earliest === undefined ? ends : this.earliest(starts, ends, earliest),
        events: this.events.length,
        arrivals: knownBy && this.arrivals(knownBy),
      };
    });
  }

  /** At each anchor, the first event on an edge's later side. With no edge, one end of the entity's events. */
  private position(edge: SweptEdge | undefined, end: 'first' | 'last'): Int32Array {
    return this.positions.of(edge ?? end, () => {
      if (edge) return edge.atRow ? this.locateRows(edge) : this.locate(edge, this.times);
      const { eventOffsets, anchorOffsets } = this;
      const positions = new Int32Array(this.anchors.length);
      for (let entity = 0; entity < eventOffsets.length - 1; entity++)
        positions.fill(
          eventOffsets[entity + Number(end === 'last')]!,
          anchorOffsets[entity],
          anchorOffsets[entity + 1],
        );
      return positions;
    });
  }

  private locate(edge: SweptEdge, times: Float64Array): Int32Array {
    const { eventOffsets, anchorOffsets } = this;
    const { times: column, offset } = this.all.edge(edge);
    const edges = this.edgeTimes.of(column, () => this.atAnchors(column));
    const positions = this.arena.words(edges.length);
    for (let entity = 0, anchor = 0; anchor < edges.length; entity++) {
      const first = eventOffsets[entity]!;
      const end = eventOffsets[entity + 1]!;
      for (let at = first, last = anchorOffsets[entity + 1]!; anchor < last; anchor++) {
        const time = edges[anchor]! + offset;
        while (at < end && times[at]! < time) at++;
        while (at > first && times[at - 1]! >= time) at--;
        positions[anchor] = at;
      }
    }
    return positions;
  }

  /** Each anchor's own row among the events, or the one after it. */
  private locateRows({ column, offset }: SweptEdge): Int32Array {
    const { places } = this.all;
    if (!places) {
      const positions = this.arena.words(this.anchors.length);
      for (let anchor = 0; anchor < positions.length; anchor++) positions[anchor] = anchor + offset;
      return positions;
    }
    const [firsts, ends] = [0, 1].map((after) => this.locate({ column, offset: after }, this.times));
    const ofEvents = gather(places.events, this.events);
    return firsts!.map((first, anchor) =>
      firstAtLeast(ofEvents, first, ends![anchor]!, places.anchors[this.anchors[anchor]!]! + offset),
    );
  }

  private atAnchors(column: Float64Array): Float64Array {
    const { all, anchors, arena } = this;
    return column === all.unsortedTimes ? this.times : gather(column, anchors, arena.doubles(anchors.length));
  }

  /** Moves the starts up to the last few events. Those that are tied with the earliest of them stay in. */
  private latest(starts: Int32Array, ends: Int32Array, count: number): Int32Array {
    const firstTied = this.positions.of('first tied', () => {
      const firsts = new Int32Array(this.times.length);
      for (let event = 1; event < firsts.length; event++)
        firsts[event] = this.isTied(event) ? firsts[event - 1]! : event;
      return firsts;
    });
    return starts.map((start, anchor) =>
      Math.max(start, ends[anchor]! > count ? firstTied[ends[anchor]! - count]! : 0),
    );
  }

  /** The mirror of `latest`: moves the ends down to the first few events. */
  private earliest(starts: Int32Array, ends: Int32Array, count: number): Int32Array {
    const { length } = this.times;
    const afterTied = this.positions.of('after tied', () => {
      const afters = new Int32Array(length).fill(length);
      for (let event = length - 1; event > 0; event--) afters[event - 1] = this.isTied(event) ? afters[event]! : event;
      return afters;
    });
    return ends.map((end, anchor) =>
      starts[anchor]! + count < end ? Math.min(end, afterTied[starts[anchor]! + count - 1]!) : end,
    );
  }

  /** Whether nothing parts an event from the one before it. */
  private isTied(event: number): boolean {
    const { times, events } = this;
    return times[event] === times[event - 1] && !this.all.ties?.(events[event - 1]!, events[event]!);
  }

  private arrivals(knownBy: SweptEdge): Windows['arrivals'] {
    if (!this.byKnown) {
      this.byKnown = { rows: this.events.map((_, event) => event), times: gather(this.all.known!, this.events) };
      for (let entity = 0; entity < this.eventOffsets.length - 1; entity++)
        sortByTime(this.byKnown, this.eventOffsets[entity]!, this.eventOffsets[entity + 1]!);
    }
    return { order: this.byKnown.rows, known: this.locate(knownBy, this.byKnown.times) };
  }
}

/** The events of a piece that have some arguments, numbered anew, so that no reducer meets a NULL. */
export class Present {
  /** The table's rows. */
  readonly events: Int32Array;
  /** For each of the piece's events, how many before it are present. */
  private readonly before?: Int32Array;
  private readonly gathered = new Made<Float64Array, Float64Array>();
  private readonly narrowed = new Made<SweptWindow, Windows>();

  constructor(
    readonly piece: Piece,
    valid: Uint8Array | undefined,
  ) {
    this.events = piece.events;
    if (!valid) return;
    const all = piece.events;
    const before = (this.before = new Int32Array(all.length + 1));
    const events = new Int32Array(all.length);
    let count = 0;
    for (let event = 0; event < all.length; before[++event] = count) {
      events[count] = all[event]!;
      count += valid[all[event]!]!;
    }
    this.events = events.subarray(0, count);
  }

  /** From numbers by the table's rows. */
  numbers(column: Float64Array): Float64Array {
    return this.gathered.of(column, () => gather(column, this.events, this.piece.arena.doubles(this.events.length)));
  }

  windows(window: SweptWindow): Windows {
    const { before } = this;
    const windows = this.piece.windows(window);
    if (!before) return windows;
    return this.narrowed.of(window, () => {
      const { starts, ends, arrivals } = windows;
      const narrowed = { starts: lookUp(before, starts), ends: lookUp(before, ends), events: this.events.length };
      if (!arrivals) return narrowed;
      const isPresent = (event: number): boolean => before[event + 1]! > before[event]!;
      const arrived = new Int32Array(arrivals.order.length + 1);
      arrivals.order.forEach((event, index) => (arrived[index + 1] = arrived[index]! + Number(isPresent(event))));
      const order = lookUp(before, arrivals.order.filter(isPresent));
      return { ...narrowed, arrivals: { order, known: lookUp(arrived, arrivals.known) } };
    });
  }
}

function lookUp(words: Int32Array, rows: Int32Array): Int32Array {
  return gatherWords({ words, width: 1 }, rows);
}
