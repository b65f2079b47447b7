import type { SweptWindow } from '../plan/sweep-task.js';
import { type Arranged, tiebreakIn } from './arrange.js';
import { sharedArray } from './arrays.js';
import { type Column, columnOf, comparing } from './columns.js';
import { Memo } from './memo.js';
import type { InParallel, ParallelJob } from './parallel.js';
import type { Compare, Fold } from './partials.js';
import { Arena, Piece, Present } from './piece.js';
import { bindReducer, type BoundReducer, countEvents, type Folding, type Form, type Slide } from './reducers.js';
import { slideFolds } from './slide.js';

/** Results at `size` anchors, lane after lane. A lane is one part of a measure, or of several that are equal. */
export interface Sheet {
  readonly size: number;
  readonly values: Float64Array;
}

export function laneOf({ size, values }: Sheet, lane: number): Float64Array {
  return values.subarray(lane * size, (lane + 1) * size);
}

/** Where a measure's values are in a sheet. */
export interface Result {
  readonly form: Form;
  readonly lanes: readonly number[];
  /** The lane that counts its events, where none gives NULL. */
  readonly counts?: number;
}

/** The results for the rows from one number up to another. */
export interface Block {
  readonly from: number;
  readonly to: number;
  readonly sheet: Sheet;
  readonly results: readonly Result[];
}

/** The entities from one number up to another. */
export type Run = readonly [from: number, to: number];

/** One pass along the events that have some arguments, for one window. It fills a lane, or one for each fold. */
interface Pass {
  readonly valid: Uint8Array | undefined;
  readonly window: SweptWindow;
  /** A column to fold, or else a reducer of its own. */
  readonly over: Float64Array | Slide;
  readonly lanes: Memo<Fold | 'own', number>;
}

/** A piece ends with the entity that takes it past this many events and anchors. */
const PIECE_ROWS = 16_384;
/** The argument of `count(*)`. */
const NO_COLUMN: Column = { kind: 'struct', fields: new Map() };

/** Computes the measures for any run of entities. */
export class Sweep {
  /** How many lanes a sheet has. */
  lanes = 0;
  private readonly passes: Pass[] = [];
  private readonly measures: readonly (Omit<Result, 'form'> & { readonly reducer: BoundReducer })[];
  private readonly ties: Compare | undefined;
  private readonly arena = new Arena();

  /** `reserve` may throw, to refuse a large array. */
  constructor(
    readonly arranged: Arranged,
    reserve: (bytes: number) => void = (): void => undefined,
  ) {
    const { task, events, derived } = arranged;
    const tiebreak = tiebreakIn(task, events);
    this.ties = tiebreak && comparing(tiebreak);
    const once = <T>(key: string, make: () => T): T => {
      if (!derived.has(key)) derived.set(key, make());
      return derived.get(key) as T;
    };
    const reducers = new Memo<string, BoundReducer>();
    this.measures = task.measures.map(({ reducer: name, args, distinct, constant, window }) => {
      const columns = args.map((arg) => columnOf(events, arg));
      const [x = NO_COLUMN, y = x] = columns;
      const ofX = <T>(what: string, make: () => T): T => once(`${what} ${args[0]}`, make);
      const reducer = reducers.of([name, args, distinct, constant].join(), () =>
        bindReducer(name, { x, y, distinct, constant, rows: events.times.length, once: ofX, reserve }),
      );
      const valid = once(`valid ${args.join()}`, () => allValid(columns));
      const laneFor = (part: Slide | Folding): number => this.laneFor(part, valid, window);
      return { reducer, lanes: reducer.parts.map(laneFor), counts: reducer.counts ? undefined : laneFor(countEvents) };
    });
  }

  get entities(): number {
    return this.arranged.anchors.offsets.length - 1;
  }

  /** How many rows of results there are. */
  get rows(): number {
    return this.arranged.anchors.offsets.at(-1)!;
  }

  /** Whether a sheet holds all of its results. Frequencies grow beside it, on the thread that computes them. */
  get isBounded(): boolean {
    return this.arranged.task.measures.every(({ reducer }) => reducer !== 'frequencies');
  }

  /** Every result. Each lane has one more place, which stays empty. */
  async computeAll(inParallel: InParallel): Promise<Block> {
    const size = this.rows + 1;
    const sheet = { size, values: sharedArray(Float64Array, size * this.lanes) };
    const [results, pieces] = [this.results(), this.pieces([0, this.entities])];
    const parts = this.isBounded ? pieces.map((piece) => [piece]) : [pieces];
    const input = { arranged: this.arranged, parts, sheet };
    await inParallel(MEASURE, input, parts.length, (part) => this.compute(parts[part]!, sheet, 0));
    return { from: 0, to: this.rows, sheet, results };
  }

  /** The results of a run of entities, in the memory of a block that is no longer needed if that is large enough. */
  computeBlock(run: Run, old: Block | undefined): Block {
    const { offsets } = this.arranged.anchors;
    const [from, to] = [offsets[run[0]]!, offsets[run[1]]!];
    const length = (to - from) * this.lanes;
    const room = old?.sheet.values;
    const values = room && room.length >= length ? room.fill(0, 0, length) : new Float64Array(Math.ceil(1.1 * length));
    const block = { from, to, sheet: { size: to - from, values }, results: this.results() };
    for (const steps = this.compute(this.pieces(run), block.sheet, from); !steps.next().done;);
    return block;
  }

  private laneFor(part: Slide | Folding, valid: Pass['valid'], window: SweptWindow): number {
    const [over, name] = 'how' in part ? [part.x, part.how] : ([part, 'own'] as const);
    let pass = this.passes.find((one) => one.over === over && one.valid === valid && one.window === window);
    if (!pass) this.passes.push((pass = { valid, window, over, lanes: new Memo() }));
    return pass.lanes.of(name, () => this.lanes++);
  }

  /** Starts a batch of results, and says how to read the sheets that are computed before the next. */
  private results(): Result[] {
    const forms = new Memo<BoundReducer, Form>();
    return this.measures.map(({ reducer, lanes, counts }) => ({
      form: forms.of(reducer, reducer.form),
      lanes,
      counts,
    }));
  }

  /** Runs of entities that have anchors, and are small enough to stay in the processor's cache. */
  private pieces([from, to]: Run): Run[] {
    const [events, anchors] = [this.arranged.events.offsets, this.arranged.anchors.offsets];
    const pieces: Run[] = [];
    for (let first = from, end = from; first < to; first = end) {
      while (end < to && events[end]! - events[first]! + anchors[end]! - anchors[first]! < PIECE_ROWS) end++;
      if (anchors[end]! > anchors[first]!) pieces.push([first, end]);
    }
    return pieces;
  }

  /** Writes some pieces' results, a pass at each step, into a sheet that starts at some row of them all. */
  *compute(pieces: readonly Run[], sheet: Sheet, firstRow: number): Generator<void> {
    const { offsets } = this.arranged.anchors;
    for (const [from, to] of pieces) {
      this.arena.reset();
      const piece = new Piece(this.arranged, from, to, this.ties, this.arena);
      const present = new Memo<Uint8Array | undefined, Present>();
      const inLane = (lane: number): Float64Array =>
        laneOf(sheet, lane).subarray(offsets[from]! - firstRow, offsets[to]! - firstRow);
      for (const { valid, window, over, lanes } of this.passes) {
        const events = present.of(valid, () => new Present(piece, valid));
        const into = Object.fromEntries([...lanes].map(([name, lane]) => [name, inLane(lane)]));
        if (over instanceof Float64Array) slideFolds(events.numbers(over), events.windows(window), into);
        else over(events, events.windows(window), into.own!);
        yield;
      }
    }
  }
}

/** Unbounded results make one part, which never goes to another thread. */
export const MEASURE: ParallelJob<{ arranged: Arranged; parts: readonly (readonly Run[])[]; sheet: Sheet }> = {
  name: 'measure',
  start({ arranged, parts, sheet }) {
    const sweep = new Sweep(arranged);
    return (part) => sweep.compute(parts[part]!, sheet, 0);
  },
};

function allValid(columns: readonly Column[]): Uint8Array | undefined {
  const [first, ...others] = new Set(columns.map(({ valid }) => valid).filter((valid) => valid !== undefined));
  return others.reduce((all, valid) => all?.map((is, row) => is & valid[row]!), first);
}
