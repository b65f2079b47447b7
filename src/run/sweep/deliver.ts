import { firstAtLeast, gather } from '../../sweep/arrays.js';
import { columnOf, flat, type Table } from '../../sweep/columns.js';
import { type Block, laneOf, type Sweep } from '../../sweep/sweep.js';
import { Declined, type Fill, type Typed } from './channel.js';
import { CHUNK_ROWS } from './layout.js';
import { writeResults, writeRows } from './write-vectors.js';

/** One batch of entities, sorted. */
export interface Loaded {
  readonly sweep: Sweep;
  /** As they were read, for their keys. */
  readonly events: Table;
  /** Every result. Only listed rows may be without. */
  readonly computed?: Block;
}

/** The stored rows ask for their results in their own order. `position` is their column in the anchors. */
export function atStoredRows({ sweep, computed }: Loaded, position: string, columns: readonly Typed[]): Fill {
  if (!computed) throw new TypeError('The results were not computed');
  const { sheet, results } = computed;
  const places = placesOf(flat(columnOf(sweep.arranged.anchors, position)).words);
  return (rows, vectors) => {
    // A row that is no anchor reads the place after the last, where nothing is stored.
    for (let row = 0; row < rows.length; row++) rows[row] = places[rows[row]!] ?? sweep.rows;
    writeResults(vectors, columns, results, rows.length, (lane, into) => gather(laneOf(sheet, lane), rows, into));
  };
}

/** By a stored row's position, its place among the sorted anchors. */
function placesOf(positions: Int32Array): Int32Array {
  const anchors = positions.length / 2;
  let last = 0;
  for (let at = 0; at < positions.length; at += 2) {
    if (positions[at]! < 0 || positions[at + 1] !== 0) throw new Declined('there are too many rows to number');
    last = Math.max(last, positions[at]!);
  }
  const places = new Int32Array(last + 1).fill(anchors);
  for (let place = 0; place < anchors; place++) places[positions[2 * place]!] = place;
  return places;
}

/** The columns are the measures, the keys, and those that anchors pass on. */
export function atListedRows({ sweep, events, computed }: Loaded, columns: readonly Typed[], threads: number): Fill {
  const { task, anchors, examples } = sweep.arranged;
  const { offsets, rows: anchorRows } = anchors;
  if (!anchorRows || !examples) throw new TypeError('The rows were not listed');
  const blockFor = computed ? (): Block => computed : blocksOf(sweep, threads);
  const keyRows = new Int32Array(CHUNK_ROWS);
  return (rows, vectors) => {
    const [first, end] = [rows[0]!, rows[0]! + rows.length];
    if (rows.at(-1) !== end - 1) throw new RangeError('Listed rows must be read in runs');
    const { from, sheet, results } = blockFor(first, end - 1);
    writeResults(vectors, columns, results, rows.length, (lane, into) =>
      into.set(laneOf(sheet, lane).subarray(first - from, end - from)),
    );
    for (let entity = entityAt(offsets, first); offsets[entity]! < end; entity++)
      keyRows.fill(examples[entity] ?? 0, Math.max(0, offsets[entity]! - first), offsets[entity + 1]! - first);
    for (let index = results.length; index < columns.length; index++) {
      const [vector, { name, layout }] = [vectors[index]!, columns[index]!];
      if (task.keys.includes(name)) writeRows(vector, layout, columnOf(events, name), keyRows.subarray(0, rows.length));
      else writeRows(vector, layout, columnOf(anchors, name), anchorRows.subarray(first, end));
    }
  };
}

/** A block has at least this many rows, or as many as make this many values. */
const BLOCK_ROWS = 32_768;
const BLOCK_VALUES = 2 ** 21;

/**
 * Computes listed rows a block at a time, as DuckDB asks for them. So it writes one block while the next is computed,
 * and memory does not grow with the output.
 */
function blocksOf(sweep: Sweep, threads: number): (first: number, last: number) => Block {
  const { offsets } = sweep.arranged.anchors;
  const blockRows = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / sweep.lanes));
  // Each of DuckDB's threads asks for rows of its own. The block that was used last comes first.
  const blocks: Block[] = [];
  return (first, last) => {
    const index = blocks.findIndex(({ from, to }) => from <= first && last < to);
    const [found] = index < 0 ? [] : blocks.splice(index, 1);
    const end = Math.min(sweep.rows - 1, Math.max(last, first + blockRows));
    const block =
      found ??
      sweep.computeBlock([entityAt(offsets, first), entityAt(offsets, end) + 1], blocks.splice(2 * threads, 1)[0]);
    blocks.unshift(block);
    return block;
  };
}

function entityAt(offsets: Int32Array, row: number): number {
  return firstAtLeast(offsets, 0, offsets.length, row + 1) - 1;
}
