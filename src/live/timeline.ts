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

/**
 * One entity's events in order of time, and then of arrival. An event is `width` cells, of which the first is its time.
 * Blocks of events keep their merged states, so a window of any size takes a few dozen merges.
 */
export class Timeline {
  private cells: Value[] = [];
  /** For each reducer and level, the states of the blocks that have been asked for since they last changed. */
  private blocks?: Map<Merging<unknown>, unknown[][]>;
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
      for (let event = from; event < to;) {
        let level = 0;
        while (event % sizeAt(level + 1) === 0 && event + sizeAt(level + 1) <= Math.min(to, this.size)) level++;
        state = mergeStates(reducer, state, this.block(reducer, level, event / sizeAt(level)));
        event += sizeAt(level);
      }
    }
    return state;
  }

  private block<State>(reducer: Merging<State>, level: number, index: number): State | null {
    if (level === 0) return reducer.of(this, index);
    let levels = (this.blocks ??= new Map<Merging<unknown>, unknown[][]>()).get(reducer);
    if (!levels) this.blocks.set(reducer, (levels = []));
    const states = (levels[level] ??= []) as (State | null | undefined)[];
    let state = states[index];
    if (state !== undefined) return state;
    state = null;
    for (let part = index << BLOCK_BITS; part < (index + 1) << BLOCK_BITS; part++)
      state = mergeStates(reducer, state, this.block(reducer, level - 1, part));
    return (states[index] = state);
  }

  private forgetFrom(place: number): void {
    for (const levels of this.blocks?.values() ?? [])
      levels.forEach((states, level) => (states.length = Math.min(states.length, Math.floor(place / sizeAt(level)))));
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
