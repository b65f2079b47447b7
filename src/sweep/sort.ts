import { gatherWords, range, sharedArray } from './arrays.js';
import { type Column, comparing, type FlatColumn } from './columns.js';
import type { InParallel, ParallelJob } from './parallel.js';
import type { Compare } from './partials.js';
import { sortByTime, sortTies } from './time-order.js';

/** Each row's entity. */
export interface Entities {
  readonly codes: Int32Array;
  /** How many entities there are. */
  readonly count: number;
  /** Each code's entity, where that is not the code itself. */
  readonly ranks?: Int32Array;
}

export interface Unsorted extends Entities {
  readonly times: Float64Array;
  /** The other columns that are to move. */
  readonly columns: readonly Column[];
  /** The first row of each chunk. */
  readonly chunks: readonly number[];
  /** One of those, which orders the rows of one entity and time. */
  readonly tiebreak?: Column;
}

/** An array with `width` items to a row. */
type Stored = Pick<FlatColumn, 'words' | 'width'> | { readonly flags: Uint8Array };

/** Rows are moved in parts of about this many. */
const PART_ROWS = 2 ** 16;
/** Entities are sorted by time in runs of about this many rows, which fit in the processor's cache. */
const RUN_ROWS = 4096;

/**
 * Moves the times and the columns, in place, into order of entity and then time. Gives where each entity's rows start,
 * and after the last where they end.
 */
export async function sortRows(unsorted: Unsorted, inParallel: InParallel): Promise<Int32Array> {
  const { times, columns, count, tiebreak } = unsorted;
  const arrays = columns.flatMap(arraysOf);
  const all = [{ words: new Int32Array(times.buffer, times.byteOffset, 2 * times.length), width: 2 }, ...arrays];
  // Another thread would sort a copy of it.
  if (all.some((array) => bytesOf(array).buffer instanceof ArrayBuffer)) throw new TypeError('A column is not shared');

  const { offsets, places } = groupByEntity(unsorted);
  const spare = sharedArray(Uint8Array, Math.max(...all.map((array) => bytesOf(array).length)));
  const parts = Math.ceil(places.length / PART_ROWS);
  for (const array of all) {
    await inParallel(SCATTER, { array, places, spare }, parts);
    await inParallel(COPY_BACK, { array, places, spare }, parts);
  }

  const firsts = [0];
  for (let entity = 1; entity <= count; entity++)
    if (entity === count || offsets[entity]! - offsets[firsts.at(-1)!]! >= RUN_ROWS) firsts.push(entity);
  await inParallel(SORT_RUNS, { times, arrays, tiebreak, offsets, firsts }, firsts.length - 1);
  return offsets;
}

function arraysOf(column: Column): Stored[] {
  const values =
    column.kind === 'struct'
      ? [...column.fields.values()].flatMap(arraysOf)
      : [{ words: column.words, width: column.width }];
  return column.valid ? [...values, { flags: column.valid }] : values;
}

function bytesOf(array: Stored): Uint8Array {
  const { buffer, byteOffset, byteLength } = 'flags' in array ? array.flags : array.words;
  return new Uint8Array(buffer, byteOffset, byteLength);
}

/** A counting sort. It takes the chunks in order of their first times, so that a log's rows need no more sorting. */
function groupByEntity({ codes, count, ranks, times, chunks }: Unsorted): Record<'offsets' | 'places', Int32Array> {
  const next = new Int32Array(ranks?.length ?? count);
  tally(codes, next);
  const offsets = sharedArray(Int32Array, count + 1);
  next.forEach((size, code) => (offsets[(ranks ? ranks[code]! : code) + 1]! += size));
  for (let entity = 0; entity < count; entity++) offsets[entity + 1]! += offsets[entity]!;
  next.forEach((_, code) => (next[code] = offsets[ranks ? ranks[code]! : code]!));
  const places = sharedArray(Int32Array, codes.length);
  for (const chunk of [...chunks.keys()].sort((a, b) => times[chunks[a]!]! - times[chunks[b]!]!))
    place(codes, chunks[chunk]!, chunks[chunk + 1] ?? codes.length, next, places);
  return { offsets, places };
}

// Each hot loop is a function of its own, so that it is compiled once, and for one type of array.

function tally(codes: Int32Array, counts: Int32Array): void {
  for (let row = 0; row < codes.length; row++) counts[codes[row]!]!++;
}

function place(codes: Int32Array, from: number, to: number, next: Int32Array, places: Int32Array): void {
  for (let row = from; row < to; row++) places[row] = next[codes[row]!]!++;
}

interface Move {
  readonly array: Stored;
  /** Where each row belongs. */
  readonly places: Int32Array;
  readonly spare: Uint8Array;
}

const SCATTER: ParallelJob<Move> = {
  name: 'scatter',
  start:
    ({ array, places, spare }) =>
    (part): void => {
      const from = part * PART_ROWS;
      const own = places.subarray(from, from + PART_ROWS);
      if ('flags' in array) return scatterFlags(array.flags.subarray(from), own, spare);
      const { width } = array;
      const words = array.words.subarray(from * width);
      const into = new Int32Array(spare.buffer, 0, array.words.length);
      if (width === 2) return scatterPairs(words, own, into);
      for (let word = 0; word < width; word++) scatterWords(words.subarray(word), width, own, into.subarray(word));
    },
};

function scatterFlags(flags: Uint8Array, places: Int32Array, into: Uint8Array): void {
  for (let row = 0; row < places.length; row++) into[places[row]!] = flags[row]!;
}

function scatterWords(words: Int32Array, width: number, places: Int32Array, into: Int32Array): void {
  for (let row = 0; row < places.length; row++) into[places[row]! * width] = words[row * width]!;
}

/** Not as doubles, which may change the bits of an integer that looks like a NaN. */
function scatterPairs(words: Int32Array, places: Int32Array, into: Int32Array): void {
  const from = new BigInt64Array(words.buffer, words.byteOffset, places.length);
  const to = new BigInt64Array(into.buffer, 0, into.length / 2);
  for (let row = 0; row < places.length; row++) to[places[row]!] = from[row]!;
}

const COPY_BACK: ParallelJob<Move> = {
  name: 'copy back',
  start({ array, places, spare }) {
    const bytes = bytesOf(array);
    const size = PART_ROWS * (bytes.length / places.length);
    return (part) => bytes.set(spare.subarray(part * size, Math.min(bytes.length, (part + 1) * size)), part * size);
  },
};

interface Runs extends Pick<Unsorted, 'times' | 'tiebreak'> {
  readonly arrays: readonly Stored[];
  readonly offsets: Int32Array;
  /** The first entity of each run, and after the last how many there are. */
  readonly firsts: readonly number[];
}

const SORT_RUNS: ParallelJob<Runs> = {
  name: 'sort runs',
  start({ times, arrays, tiebreak, offsets, firsts }) {
    const ties = tiebreak && comparing(tiebreak);
    return (part) => {
      const run = offsets.subarray(firsts[part], firsts[part + 1]! + 1);
      if (isInOrder(times, run, ties !== undefined)) return;
      const [rows, from] = [sortRun(times, run, ties), run[0]!];
      for (const array of arrays) {
        if ('words' in array) array.words.set(gatherWords(array, rows), from * array.width);
        else
          array.flags.set(
            rows.map((row) => array.flags[row]!),
            from,
          );
      }
    };
  },
};

export const SORTING_JOBS = [SCATTER, COPY_BACK, SORT_RUNS];

function isInOrder(times: Float64Array, offsets: Int32Array, strictly: boolean): boolean {
  for (let entity = 1; entity < offsets.length; entity++) {
    for (let row = offsets[entity - 1]! + 1, end = offsets[entity]!; row < end; row++)
      if (strictly ? times[row - 1]! >= times[row]! : times[row - 1]! > times[row]!) return false;
  }
  return true;
}

/** Sorts the times of some entities, and gives the row that each came from. */
function sortRun(times: Float64Array, offsets: Int32Array, ties: Compare | undefined): Int32Array {
  const [first, end] = [offsets[0]!, offsets.at(-1)!];
  const run = { rows: range(first, end), times: times.subarray(first, end) };
  for (let entity = 1; entity < offsets.length; entity++) {
    sortByTime(run, offsets[entity - 1]! - first, offsets[entity]! - first);
    if (ties) sortTies(run, offsets[entity - 1]! - first, offsets[entity]! - first, ties);
  }
  return run.rows;
}
