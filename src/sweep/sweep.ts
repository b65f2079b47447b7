import type { SweepTask, SweptEdge, SweptWindow } from '../plan/sweep-task.js';
import { cluster, type Entities } from './cluster.js';
import { encode, rankCodes } from './codes.js';
import { type Column, columnOf, comparing, doublesOf, flat, type Table } from './columns.js';
import { listRows } from './listing.js';
import type { Compare } from './partials.js';
import { Arena, type Arranged, Made, Piece, Present } from './piece.js';
import { bindReducer, type BoundReducer, type Form, type Slide } from './reducers.js';
import type { Values } from './slide.js';
import { type Sorted, sortRows } from './sort.js';
import { type EdgeTimes, timelineOf } from './timeline.js';

/** One measure's values at some anchors. */
export interface Result {
  readonly form: Form;
  readonly parts: readonly Float64Array[];
  /** 0 for a NULL. Missing where there is none. */
  readonly filled?: Uint8Array;
}

/** Results at `size` anchors, lane after lane. A lane is one part of a measure, or of several that are equal. */
export interface Sheet extends Values {
  readonly size: number;
}

interface Lane {
  readonly slide: Slide;
  readonly valid: Uint8Array | undefined;
  readonly window: SweptWindow;
}

/** A piece ends with the entity that takes it past this many events and anchors. */
const PIECE_ROWS = 16_384;

/** Sorts events and anchors once, and then computes the measures for any run of entities. */
export class Sweep {
  /** The anchors' table's rows, in the order that results have. With shared anchors, entities are in order of key. */
  readonly anchors: Sorted;
  readonly lanes: Lane[] = [];
  private readonly arranged: Arranged;
  private readonly measures: readonly { readonly reducer: BoundReducer; readonly lanes: readonly number[] }[];
  private readonly arena = new Arena();

  /** The two tables are one where every event is an anchor. `reserve` may throw, to refuse a large array. */
  constructor(task: SweepTask, events: Table, anchors: Table, reserve: (bytes: number) => void) {
    this.arranged = arrange(task, events, anchors, reserve);
    this.anchors = this.arranged.anchors;
    const reducers = new Made<string, BoundReducer>();
    const validities = new Made<string, Uint8Array | undefined>();
    this.measures = task.measures.map(({ reducer: name, args, distinct, constant, window }) => {
      const columns = args.map((arg) => columnOf(events, arg));
      const [x = columnOf(events, task.time), y = x] = columns;
      // Listed rows are computed a small block at a time, when it is too late to start again.
      const reducer = reducers.of([name, args, distinct, constant].join(), () =>
        bindReducer(name, {
          x,
          y,
          distinct,
          constant,
          rows: events.rows,
          reserve: task.listing ? (): void => undefined : reserve,
        }),
      );
      const valid = validities.of(args.join(), () => allValid(columns));
      const lanes = reducer.parts.map((slide) => {
        const same = this.lanes.findIndex(
          (lane) => lane.slide === slide && lane.valid === valid && lane.window === window,
        );
        return same < 0 ? this.lanes.push({ slide, valid, window }) - 1 : same;
      });
      return { reducer, lanes };
    });
  }

  get entities(): number {
    return this.anchors.offsets.length - 1;
  }

  /** A row of the events' table that has an entity's keys. */
  exampleOf(entity: number): number {
    const { rows, offsets } = this.arranged.events;
    return rows[offsets[entity]!] ?? 0;
  }

  /** An empty sheet, in the memory of one that is no longer needed if that is large enough. */
  sheet(size: number, old?: Sheet): Sheet {
    const length = size * this.lanes.length;
    if (!old || old.values.length < length)
      return { size, values: new Float64Array(length), filled: new Uint8Array(length) };
    return { size, values: old.values.fill(0, 0, length), filled: old.filled.fill(0, 0, length) };
  }

  /** Starts a batch of results. What it gives reads each measure from a sheet that is computed before the next batch. */
  reader(): (sheet: Sheet, from: number, to: number) => Result[] {
    const made = new Made<BoundReducer, Form>();
    const forms = this.measures.map(({ reducer }) => made.of(reducer, reducer.form));
    return ({ size, values, filled }, from, to) =>
      this.measures.map(({ reducer, lanes }, index) => ({
        form: forms[index]!,
        parts: lanes.map((lane) => values.subarray(lane * size + from, lane * size + to)),
        filled: reducer.counts ? undefined : filled.subarray(lanes[0]! * size + from, lanes[0]! * size + to),
      }));
  }

  /** Fills a sheet for the anchors of a run of entities, a step at a time. */
  *compute(from: number, to: number, { size, values, filled }: Sheet): Generator<void> {
    const { offsets } = this.anchors;
    for (const [first, end] of this.pieces(from, to)) {
      this.arena.reset();
      const piece = new Piece(this.arranged, first, end, this.arena);
      const present = new Made<Uint8Array | undefined, Present>();
      for (const [lane, { slide, valid, window }] of this.lanes.entries()) {
        const events = present.of(valid, () => new Present(piece, valid));
        const low = lane * size + offsets[first]! - offsets[from]!;
        const high = low + piece.anchors.length;
        slide(events, events.windows(window), {
          values: values.subarray(low, high),
          filled: filled.subarray(low, high),
        });
        yield;
      }
    }
  }

  *pieces(from: number, to: number): Generator<readonly [from: number, to: number]> {
    const [events, anchors] = [this.arranged.events.offsets, this.anchors.offsets];
    for (let first = from, end = from; first < to; first = end) {
      while (end < to && events[end]! - events[first]! + anchors[end]! - anchors[first]! < PIECE_ROWS) end++;
      if (anchors[end]! > anchors[first]!) yield [first, end];
    }
  }
}

function arrange(task: SweepTask, events: Table, anchors: Table, reserve: (bytes: number) => void): Arranged {
  const { listing, tiebreak, time } = task;
  const [ofEvents, ofAnchors] = entitiesOf(task, events, anchors);
  // Clustering moves the rows, so all else is read from the tables after it.
  const eventRuns = cluster(events, time, ofEvents);
  const anchorRuns = ofAnchors ? cluster(anchors, time, ofAnchors) : [];
  const timeline = timelineOf(task, events, anchors);
  const edges = new Made<SweptEdge, EdgeTimes>();
  const edge = (one: SweptEdge): EdgeTimes => edges.of(one, () => timeline.edge(one));
  const tiesIn = ({ columns }: Table): Compare | undefined =>
    tiebreak !== undefined && columns.has(tiebreak) ? comparing(columnOf({ columns }, tiebreak)) : undefined;
  const ties = tiesIn(events);
  const sorted = sortRows({ ...ofEvents, times: timeline.events, runs: eventRuns, ties });
  const common = { edge, ties, anchorTimes: flat(columnOf(anchors, time)), known: timeline.known, events: sorted };
  if (!ofAnchors) return { ...common, anchors: sorted, unsortedTimes: timeline.events };

  const anchorTies = tiesIn(anchors);
  const own = sortRows({ ...ofAnchors, times: timeline.anchors, runs: anchorRuns, ties: anchorTies });
  if (listing) return { ...common, anchors: listRows(listing, sorted, own.rows, edge, reserve) };
  const placesIn = (table: Table): Float64Array => doublesOf(flat(columnOf(table, tiebreak!)))!;
  return { ...common, anchors: own, places: anchorTies && { events: placesIn(events), anchors: placesIn(anchors) } };
}

/** For the events, and for the anchors unless they are the events. Shared anchors are all of one entity. */
function entitiesOf({ keys, listing, time }: SweepTask, events: Table, anchors: Table): [Entities, Entities?] {
  const tables = listing || anchors === events ? [events] : [events, anchors];
  const columns = tables.map((table) => keys.map((name) => columnOf(table, name)));
  const {
    codes: [codes, own],
    count,
  } = encode(
    columns,
    tables.map(({ rows }) => rows),
  );
  if (listing) {
    const { rows, ranks } = rankCodes(codes!, count, columns[0]!);
    return [
      { codes: codes!, count: Math.max(1, rows.length), ranks },
      { codes: new Int32Array(anchors.rows), count: 1 },
    ];
  }
  // An anchor with no time goes to one more entity, which has no events.
  const { valid } = columnOf(anchors, time);
  const timed = valid ? own?.map((code, row) => (valid[row] ? code : count)) : own;
  return [{ codes: codes!, count: count + 1 }, timed && { codes: timed, count: count + 1 }];
}

function allValid(columns: readonly Column[]): Uint8Array | undefined {
  const [first, ...others] = new Set(columns.map(({ valid }) => valid).filter((valid) => valid !== undefined));
  return others.reduce((all, valid) => all?.map((is, row) => is & valid[row]!), first);
}
