import type { Integer, Value } from './values.js';

/** A reducer whose states for two stretches of events merge into the state for both. `null` stands for no events. */
export interface Merging<State> {
  of(events: Timeline, event: number): State | null;
  merge(earlier: State, later: State): State;
}

/** Stretches of a timeline, each from its first event up to the one after its last. */
export type Runs = readonly (readonly [from: number, to: number])[];

/** A block is 2^4 events, or as many blocks of the level below. */
const BLOCK_BITS = 4;
const BLOCK = 1 << BLOCK_BITS;

/** What one reducer has merged of the events, and that has not changed since. */
interface Blocks<State> {
  readonly levels: Map<number, State | null>[];
  /** The whole blocks of the window that was asked for last. The next one mostly has the same. */
  latest?: { readonly from: number; readonly to: number; readonly state: State | null };
}

/**
 * One entity's events in order of time, and then of arrival. An event is `width` cells, of which the first is its time.
 * Blocks of events keep their merged states, so a window of any size takes a few dozen merges.
 */
export class Timeline {
  private cells: Value[] = [];
  private blocks?: Map<Merging<unknown>, Blocks<unknown>>;
  size = 0;

  constructor(private readonly width: number) {}

  cell(event: number, column: number): Value {
    return this.cells[event * this.width + column] ?? null;
  }

  time(event: number): Integer {
    return this.cells[event * this.width] as Integer;
  }

  /** The first event at or after a time. */
  firstFrom(time: Integer): number {
    let [low, high] = [0, this.size];
    if (high === 0 || this.time(high - 1) < time) return high;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.time(middle) < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Puts an event before the one that is now at `place`. */
  insert(place: number, cells: readonly Value[]): void {
    if (place === this.size++) return void this.cells.push(...cells);
    this.cells.splice(place * this.width, 0, ...cells);
    this.forgetFrom(place);
  }

  remove(place: number): void {
    this.cells.splice(place * this.width, this.width);
    this.size--;
    this.forgetFrom(place);
  }

  dropFirst(count: number): void {
    this.cells = this.cells.slice(count * this.width);
    this.size -= count;
    this.blocks = undefined;
  }

  /** Lets `read` find one more event, numbered `size`, without a place in the order. */
  withGuest<T>(cells: readonly Value[], read: () => T): T {
    this.cells.push(...cells);
    try {
      return read();
    } finally {
      for (let count = 0; count < this.width; count++) this.cells.pop();
    }
  }

  merged<State>(reducer: Merging<State>, runs: Runs): State | null {
    let state: State | null = null;
    for (const [from, to] of runs) {
      const first = Math.ceil(from / BLOCK) * BLOCK;
      const last = Math.floor(Math.min(to, this.size) / BLOCK) * BLOCK;
      for (let event = from; event < to; event++) {
        if (event === first && first < last) {
          state = mergeStates(reducer, state, this.wholeBlocks(reducer, first, last));
          event = last - 1;
        } else state = mergeStates(reducer, state, reducer.of(this, event));
      }
    }
    return state;
  }

  private wholeBlocks<State>(reducer: Merging<State>, from: number, to: number): State | null {
    this.blocks ??= new Map();
    let blocks = this.blocks.get(reducer) as Blocks<State> | undefined;
    if (!blocks) this.blocks.set(reducer, (blocks = { levels: [] }));
    if (blocks.latest?.from === from && blocks.latest.to === to) return blocks.latest.state;
    let state: State | null = null;
    for (let event = from; event < to;) {
      let level = 1;
      while (event % sizeAt(level + 1) === 0 && event + sizeAt(level + 1) <= to) level++;
      state = mergeStates(reducer, state, this.block(reducer, blocks, level, event / sizeAt(level)));
      event += sizeAt(level);
    }
    blocks.latest = { from, to, state };
    return state;
  }

  private block<State>(reducer: Merging<State>, blocks: Blocks<State>, level: number, index: number): State | null {
    if (level === 0) return reducer.of(this, index);
    const states = (blocks.levels[level] ??= new Map<number, State | null>());
    let state = states.get(index);
    if (state !== undefined) return state;
    state = null;
    for (let part = index * BLOCK; part < (index + 1) * BLOCK; part++)
      state = mergeStates(reducer, state, this.block(reducer, blocks, level - 1, part));
    states.set(index, state);
    return state;
  }

  /** The events from `place` on have moved. */
  private forgetFrom(place: number): void {
    for (const blocks of this.blocks?.values() ?? []) {
      if (blocks.latest && blocks.latest.to > place) blocks.latest = undefined;
      blocks.levels.forEach((states, level) => {
        for (let index = Math.floor(place / sizeAt(level)); index * sizeAt(level) <= this.size; index++)
          states.delete(index);
      });
    }
  }
}

function sizeAt(level: number): number {
  return 1 << (BLOCK_BITS * level);
}

function mergeStates<State>(reducer: Merging<State>, earlier: State | null, later: State | null): State | null {
  return earlier === null ? later : later === null ? earlier : reducer.merge(earlier, later);
}

export function eventsIn(runs: Runs): number[] {
  const events: number[] = [];
  for (const [from, to] of runs) for (let event = from; event < to; event++) events.push(event);
  return events;
}
