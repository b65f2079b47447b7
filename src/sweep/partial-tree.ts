import type { Mergeable } from './partials.js';

const EMPTY = 0;
const STALE = 1;
const READY = 2;

/** A segment tree of partial results, for events that arrive in any order. A node is merged when it is next needed. */
export class PartialTree {
  private readonly states: Float64Array;
  private readonly marks: Uint8Array;
  /** Holds the result of `merged`. */
  readonly total: Float64Array;
  private readonly later: number[] = [];

  /** Events are numbered from 0 to `size`, in order of time. None has arrived yet. */
  constructor(
    private readonly reducer: Mergeable,
    private readonly size: number,
  ) {
    this.states = new Float64Array(2 * size * reducer.width);
    this.marks = new Uint8Array(2 * size);
    this.total = new Float64Array(reducer.width);
  }

  add(event: number): void {
    const { marks, reducer } = this;
    const leaf = this.size + event;
    reducer.start(this.states, leaf * reducer.width, event);
    marks[leaf] = READY;
    for (let node = leaf >> 1; node > 0 && marks[node] !== STALE; node >>= 1) marks[node] = STALE;
  }

  /** Merges the events that have arrived from `from` up to `to` into `total`, and says whether there are any. */
  merged(from: number, to: number): boolean {
    const { later } = this;
    let any = false;
    for (let low = this.size + from, high = this.size + to; low < high; low >>= 1, high >>= 1) {
      if (low & 1) any = this.append(low++, any);
      if (high & 1) later.push(--high);
    }
    while (later.length > 0) any = this.append(later.pop()!, any);
    return any;
  }

  private append(node: number, any: boolean): boolean {
    const { reducer, states, total } = this;
    if (!this.refresh(node)) return any;
    const at = node * reducer.width;
    if (any) reducer.merge(total, 0, total, 0, states, at);
    else for (let k = 0; k < reducer.width; k++) total[k] = states[at + k]!;
    return true;
  }

  /** Brings a node up to date, and says whether it has any events. */
  private refresh(node: number): boolean {
    const { marks, states, reducer } = this;
    if (marks[node] !== STALE) return marks[node] !== EMPTY;
    const { width } = reducer;
    const left = this.refresh(2 * node);
    const right = this.refresh(2 * node + 1);
    const child = (2 * node + (left ? 0 : 1)) * width;
    if (left && right) reducer.merge(states, node * width, states, child, states, child + width);
    else for (let k = 0; k < width; k++) states[node * width + k] = states[child + k]!;
    marks[node] = READY;
    return true;
  }
}
