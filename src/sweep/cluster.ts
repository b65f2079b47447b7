import { type Column, columnOf, flat, type Table } from './columns.js';

/** Each row's entity. */
export interface Entities {
  readonly codes: Int32Array;
  /** How many entities there are. */
  readonly count: number;
  /** Each code's entity, where that is not the code itself. */
  readonly ranks?: Int32Array;
}

/** The rows from one number up to another. */
export type Run = readonly [from: number, to: number];

/** A block of any one column fits in the processor's cache. */
const BLOCK_ROWS = 2 ** 16;
const MOST_CLUSTERS = 128;

/**
 * Moves rows within blocks of a table, and their codes with them, so that neighbouring entities lie together. Sorting
 * and reading them then hits the cache. Gives all rows as runs, cluster after cluster, in which a log's rows stay in
 * order of time.
 */
export function cluster(table: Table, time: string, { codes, count, ranks }: Entities): Run[] {
  let shift = 0;
  while ((count - 1) >> shift >= MOST_CLUSTERS) shift++;
  const clusterOf = new Uint8Array(ranks?.length ?? count).map((_, code) => (ranks ? ranks[code]! : code) >> shift);
  const arrays = new Map<Items, number>([[codes, 1], ...[...table.columns.values()].flatMap(arraysOf)]);
  const runs = Array.from({ length: MOST_CLUSTERS }, (): Run[] => []);
  const block = new Block(table.rows);
  for (const chunks of blocksOf(table, time)) {
    const ends = block.order(chunks, codes, clusterOf);
    for (const [array, width] of arrays) block.move(chunks, array, width);
    let [own, place] = [0, 0];
    for (const [first, end] of chunks) {
      for (let from = first; from < end;) {
        while (ends[own]! <= place) own++;
        const size = Math.min(end - from, ends[own]! - place);
        runs[own]!.push([from, (from += size)]);
        place += size;
      }
    }
  }
  return runs.flat();
}

type Items = Int32Array | Uint8Array;

/** A column's arrays, each with the number of items to a row. */
function arraysOf(column: Column): [Items, number][] {
  const own: [Items, number][] =
    column.kind === 'struct' ? [...column.fields.values()].flatMap(arraysOf) : [[column.words, column.width]];
  return column.valid ? [...own, [column.valid, 1]] : own;
}

/** The table's chunks in order of their first times, a block at a time. */
function* blocksOf(table: Table, time: string): Generator<Run[]> {
  const { words } = flat(columnOf(table, time));
  const timeAt = (row: number): number => words[2 * row + 1]! * 2 ** 32 + (words[2 * row]! >>> 0);
  const chunks = table.chunks.map((from, index): Run => [from, table.chunks[index + 1] ?? table.rows]);
  let [block, size]: [Run[], number] = [[], 0];
  for (const chunk of chunks.sort(([a], [b]) => timeAt(a) - timeAt(b))) {
    if (size + chunk[1] - chunk[0] > BLOCK_ROWS) {
      yield block;
      [block, size] = [[], 0];
    }
    block.push(chunk);
    size += chunk[1] - chunk[0];
  }
  yield block;
}

/** Puts the rows of a few chunks in order of cluster, by a counting sort. */
class Block {
  /** For each place in the block, the row that belongs there. */
  private readonly rows: Int32Array;
  private readonly moved: Int32Array;
  private size = 0;

  constructor(tableRows: number) {
    this.rows = new Int32Array(Math.min(tableRows, BLOCK_ROWS));
    this.moved = new Int32Array(4 * this.rows.length);
  }

  /** Gives the place where each cluster ends. */
  order(chunks: readonly Run[], codes: Int32Array, clusterOf: Uint8Array): Int32Array {
    const { rows } = this;
    const next = new Int32Array(MOST_CLUSTERS + 1);
    for (const [from, to] of chunks) for (let row = from; row < to; row++) next[clusterOf[codes[row]!]! + 1]!++;
    for (let own = 0; own < MOST_CLUSTERS; own++) next[own + 1]! += next[own]!;
    for (const [from, to] of chunks) for (let row = from; row < to; row++) rows[next[clusterOf[codes[row]!]!]!++] = row;
    this.size = next[MOST_CLUSTERS]!;
    return next;
  }

  move(chunks: readonly Run[], array: Items, width: number): void {
    const { rows, moved, size } = this;
    if (width === 2) {
      for (let place = 0; place < size; place++) {
        const at = 2 * rows[place]!;
        moved[2 * place] = array[at]!;
        moved[2 * place + 1] = array[at + 1]!;
      }
    } else {
      for (let word = 0; word < width; word++)
        for (let place = 0; place < size; place++) moved[place * width + word] = array[rows[place]! * width + word]!;
    }
    let place = 0;
    for (const [from, to] of chunks) array.set(moved.subarray(place, (place += (to - from) * width)), from * width);
  }
}
