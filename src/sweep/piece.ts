import type { SweptEdge, SweptWindow } from '../plan/sweep-task.js';
import type { Arranged } from './arrange.js';
import { firstAtLeast, gather, gatherWords, range } from './arrays.js';
import { columnOf, flat } from './columns.js';
import { Memo } from './memo.js';
import type { Compare, Times } from './partials.js';
import type { Windows } from './slide.js';
import { sortByTime, type Timed } from './time-order.js';
import type { EdgeTimes } from './timeline.js';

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
  /** The table's row of its first event. */
  readonly firstEvent: number;
  readonly times: Float64Array;
  /** The place of its first anchor among them all, and how many it has. */
  private readonly firstAnchor: number;
  private readonly anchors: number;
  private readonly eventOffsets: Int32Array;
  private readonly anchorOffsets: Int32Array;
  private readonly edgeTimes = new Memo<Float64Array, Float64Array>();
  private readonly positions = new Memo<SweptEdge | string, Int32Array>();
  private readonly placed = new Memo<SweptWindow, Windows>();
  private byKnown?: Timed;

  constructor(
    private readonly all: Arranged,
    from: number,
    to: number,
    private readonly ties: Compare | undefined,
    readonly arena: Arena,
  ) {
    const { events, anchors } = all;
    this.firstEvent = events.offsets[from]!;
    this.times = events.times.subarray(this.firstEvent, events.offsets[to]);
    this.firstAnchor = anchors.offsets[from]!;
    this.anchors = anchors.offsets[to]! - this.firstAnchor;
    this.eventOffsets = events.offsets.subarray(from, to + 1).map((offset) => offset - this.firstEvent);
    this.anchorOffsets = anchors.offsets.subarray(from, to + 1).map((offset) => offset - this.firstAnchor);
  }

  anchorTimes(): Times {
    const { anchors, task } = this.all;
    const [from, to] = [this.firstAnchor, this.firstAnchor + this.anchors];
    return gatherWords(flat(columnOf(anchors, task.time)), anchors.rows?.subarray(from, to) ?? range(from, to));
  }

  /** From numbers by the rows of the events' table. */
  atEvents(column: Float64Array): Float64Array {
    return column.subarray(this.firstEvent, this.firstEvent + this.times.length);
  }

  windows(window: SweptWindow): Windows {
    return this.placed.of(window, () => {
      const { start, end, knownBy, latest, earliest } = window;
      const [starts, ends] = [this.position(start, 'first'), this.position(end, 'last')];
      return {
        starts: latest === undefined ? starts : this.latest(starts, ends, latest),
        ends: earliest === undefined ? ends : this.earliest(starts, ends, earliest),
        events: this.times.length,
        arrivals: knownBy && this.arrivals(knownBy),
      };
    });
  }

  /** At each anchor, the first event on an edge's later side. With no edge, one end of the entity's events. */
  private position(edge: SweptEdge | undefined, end: 'first' | 'last'): Int32Array {
    return this.positions.of(edge ?? end, () => {
      if (edge) return edge.atRow ? this.locateRows(edge) : this.locate(this.all.edges.get(edge)!, this.times);
      const { eventOffsets, anchorOffsets } = this;
      const positions = new Int32Array(this.anchors);
      for (let entity = 0; entity < eventOffsets.length - 1; entity++)
        positions.fill(
          eventOffsets[entity + Number(end === 'last')]!,
          anchorOffsets[entity],
          anchorOffsets[entity + 1],
        );
      return positions;
    });
  }

  private locate({ times: column, offset }: EdgeTimes, times: Float64Array): Int32Array {
    const { eventOffsets, anchorOffsets } = this;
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
  private locateRows({ offset }: SweptEdge): Int32Array {
    const { places, anchors } = this.all;
    if (!places) {
      const positions = this.arena.words(this.anchors);
      for (let anchor = 0; anchor < positions.length; anchor++) positions[anchor] = anchor + offset;
      return positions;
    }
    const [firsts, ends] = [0, 1].map((after) => this.locate({ times: anchors.times, offset: after }, this.times));
    const [ofEvents, ofAnchors] = [this.atEvents(places.events), this.atAnchors(places.anchors)];
    return firsts!.map((first, anchor) => firstAtLeast(ofEvents, first, ends![anchor]!, ofAnchors[anchor]! + offset));
  }

  private atAnchors(column: Float64Array): Float64Array {
    const { rows } = this.all.anchors;
    const [from, to] = [this.firstAnchor, this.firstAnchor + this.anchors];
    return rows ? gather(column, rows.subarray(from, to), this.arena.doubles(to - from)) : column.subarray(from, to);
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
    const { times, firstEvent } = this;
    return times[event] === times[event - 1] && !this.ties?.(firstEvent + event - 1, firstEvent + event);
  }

  private arrivals(knownBy: SweptEdge): Windows['arrivals'] {
    if (!this.byKnown) {
      this.byKnown = { rows: range(0, this.times.length), times: this.atEvents(this.all.events.known!).slice() };
      for (let entity = 0; entity < this.eventOffsets.length - 1; entity++)
        sortByTime(this.byKnown, this.eventOffsets[entity]!, this.eventOffsets[entity + 1]!);
    }
    return { order: this.byKnown.rows, known: this.locate(this.all.edges.get(knownBy)!, this.byKnown.times) };
  }
}

/** The events of a piece that have some arguments, numbered anew, so that no reducer meets a NULL. */
export class Present {
  /** The table's rows, if some of the piece's are left out. */
  private readonly kept?: Int32Array;
  /** For each of the piece's events, how many before it are present. */
  private readonly before?: Int32Array;
  private readonly gathered = new Memo<Float64Array, Float64Array>();
  private readonly narrowed = new Memo<SweptWindow, Windows>();

  constructor(
    readonly piece: Piece,
    valid: Uint8Array | undefined,
  ) {
    if (!valid) return;
    const { firstEvent, times } = piece;
    const before = (this.before = new Int32Array(times.length + 1));
    const kept = new Int32Array(times.length);
    let count = 0;
    for (let event = 0; event < times.length; before[++event] = count) {
      kept[count] = firstEvent + event;
      count += valid[firstEvent + event]!;
    }
    this.kept = kept.subarray(0, count);
  }

  /** The table's rows. */
  rows(): Int32Array {
    const { firstEvent, times } = this.piece;
    return this.kept ?? range(firstEvent, firstEvent + times.length);
  }

  /** From numbers by the table's rows. */
  numbers(column: Float64Array): Float64Array {
    const { kept, piece } = this;
    if (!kept) return piece.atEvents(column);
    return this.gathered.of(column, () => gather(column, kept, piece.arena.doubles(kept.length)));
  }

  windows(window: SweptWindow): Windows {
    const { before, kept } = this;
    const windows = this.piece.windows(window);
    if (!before || !kept) return windows;
    return this.narrowed.of(window, () => {
      const { starts, ends, arrivals } = windows;
      const narrowed = { starts: lookUp(before, starts), ends: lookUp(before, ends), events: kept.length };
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
