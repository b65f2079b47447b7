import type { SweepTask, SweptEdge, SweptMeasure } from '../plan/sweep-task.js';
import { encode, rankCodes } from './codes.js';
import { type Column, columnOf, comparing, flat, type Table } from './columns.js';
import { listRows } from './listing.js';
import { type Arranged, Made, Piece, Present } from './piece.js';
import { bindReducer, type BoundReducer, type Form } from './reducers.js';
import { type Sorted, sortRows } from './sort.js';
import { type EdgeTimes, timelineOf } from './timeline.js';

/** One column of results, by the anchors' places in order of entity and time. */
export interface Result {
  readonly form: Form;
  readonly parts: readonly Float64Array[];
  /** 0 for a NULL. Missing where there is none. */
  readonly filled?: Uint8Array;
}

/** A piece ends with the entity that takes it past this many events and anchors. */
const PIECE_ROWS = 16_384;

/** Sorts events and anchors once, and then computes the measures for any run of entities. */
export class Sweep {
  /** The anchors' table's rows, in the order that results have. With shared anchors, entities are in order of key. */
  readonly anchors: Sorted;
  private readonly arranged: Arranged;
  private readonly measures: readonly { measure: SweptMeasure; reducer: BoundReducer; valid?: Uint8Array }[];

  /** The two tables are one where every event is an anchor. `reserve` may throw, to refuse a large array. */
  constructor(task: SweepTask, events: Table, anchors: Table, reserve: (bytes: number) => void) {
    this.arranged = arrange(task, events, anchors, reserve);
    this.anchors = this.arranged.anchors;
    const reducers = new Made<string, BoundReducer>();
    const validities = new Made<string, Uint8Array | undefined>();
    this.measures = task.measures.map((measure) => {
      const { reducer, args, distinct, constant } = measure;
      const columns = args.map((name) => columnOf(events, name));
      const [x = columnOf(events, task.time), y = x] = columns;
      return {
        measure,
        reducer: reducers.of([reducer, args, distinct, constant].join(), () =>
          bindReducer(reducer, { x, y, distinct, constant, rows: events.rows, reserve }),
        ),
        valid: validities.of(args.join(), () => allValid(columns)),
      };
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

  /** Each measure's results, from the first anchor of the entity `from` on. They are filled in as `steps` are taken. */
  compute(from: number, to: number): { results: Result[]; steps: Iterator<void> } {
    const size = this.anchors.offsets[to]! - this.anchors.offsets[from]!;
    const forms = new Made<BoundReducer, Form>();
    const outputs = this.measures.map(({ reducer }) => ({
      form: forms.of(reducer, reducer.form),
      parts: reducer.parts.map(() => new Float64Array(size)),
      filled: new Uint8Array(size),
    }));
    const results = outputs.map((output, index) =>
      this.measures[index]!.reducer.counts ? { ...output, filled: undefined } : output,
    );
    return { results, steps: this.steps(from, to, outputs) };
  }

  private *steps(
    from: number,
    to: number,
    outputs: readonly { parts: Float64Array[]; filled: Uint8Array }[],
  ): Generator<void> {
    const { offsets } = this.anchors;
    for (const [first, end] of this.pieces(from, to)) {
      const piece = new Piece(this.arranged, first, end);
      const [low, high] = [offsets[first]! - offsets[from]!, offsets[end]! - offsets[from]!];
      const present = new Made<Uint8Array | undefined, Present>();
      for (const [index, { measure, reducer, valid }] of this.measures.entries()) {
        const events = present.of(valid, () => new Present(piece, valid));
        const { parts, filled } = outputs[index]!;
        reducer.parts.forEach((slide, part) => {
          const into = { values: parts[part]!.subarray(low, high), filled: filled.subarray(low, high) };
          slide(events, events.windows(measure.window), into);
        });
        yield;
      }
    }
  }

  private *pieces(from: number, to: number): Generator<readonly [from: number, to: number]> {
    const [events, anchors] = [this.arranged.events.offsets, this.anchors.offsets];
    for (let first = from, end = from; first < to; first = end) {
      while (end < to && events[end]! - events[first]! + anchors[end]! - anchors[first]! < PIECE_ROWS) end++;
      if (anchors[end]! > anchors[first]!) yield [first, end];
    }
  }
}

function arrange(task: SweepTask, events: Table, anchors: Table, reserve: (bytes: number) => void): Arranged {
  const { listing, tiebreak } = task;
  const timeline = timelineOf(task, events, anchors);
  const edges = new Made<SweptEdge, EdgeTimes>();
  const { edge: edgeTimes } = timeline;
  const edge = (one: SweptEdge): EdgeTimes => edges.of(one, () => edgeTimes(one));
  const ties = tiebreak === undefined ? undefined : comparing(columnOf(events, tiebreak));
  const anchorTimes = flat(columnOf(anchors, task.time));
  const common = { edge, ties, anchorTimes, known: timeline.known };

  const tables = listing || anchors === events ? [events] : [events, anchors];
  const keys = tables.map((table) => task.keys.map((name) => columnOf(table, name)));
  const { codes, count } = encode(
    keys,
    tables.map(({ rows }) => rows),
  );
  const unsorted = { codes: codes[0]!, times: timeline.events, chunks: events.chunks, ties };
  const unsortedAnchors = { times: timeline.anchors, chunks: anchors.chunks };
  if (listing) {
    const { rows, ranks } = rankCodes(codes[0]!, count, keys[0]!);
    const sorted = sortRows({ ...unsorted, count: Math.max(1, rows.length), ranks });
    const shared = sortRows({ ...unsortedAnchors, codes: new Int32Array(anchors.rows), count: 1 }).rows;
    return { ...common, events: sorted, anchors: listRows(listing, sorted, shared, edge, reserve) };
  }
  // An anchor with no time goes to one more entity, which has no events.
  const sorted = sortRows({ ...unsorted, count: count + 1 });
  const { valid } = anchorTimes;
  const own = valid ? codes[1]?.map((code, row) => (valid[row] ? code : count)) : codes[1];
  return {
    ...common,
    events: sorted,
    anchors: own ? sortRows({ ...unsortedAnchors, codes: own, count: count + 1 }) : sorted,
  };
}

function allValid(columns: readonly Column[]): Uint8Array | undefined {
  const [first, ...others] = new Set(columns.map(({ valid }) => valid).filter((valid) => valid !== undefined));
  return others.reduce((all, valid) => all?.map((is, row) => is & valid[row]!), first);
}
