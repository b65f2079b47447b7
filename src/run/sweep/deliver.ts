import { setImmediate } from 'node:timers/promises';
import { cancelled } from '../../engines/duckdb/engine-error.js';
import type { SweepSql } from '../../sql/query.js';
import { columnOf, flat, type Table } from '../../sweep/columns.js';
import { firstAtLeast } from '../../sweep/multisets.js';
import type { Sheet, Sweep } from '../../sweep/sweep.js';
import { Declined, type Fill, type Typed } from './channel.js';
import { CHUNK_ROWS } from './layout.js';
import { writeResult, writeRows } from './write-vectors.js';

/** One batch of entities, sorted and ready to compute. */
export interface Loaded {
  readonly sweep: Sweep;
  readonly events: Table;
  readonly anchors: Table;
}

const PAUSE_MILLISECONDS = 100;
/** Lanes that lay a power of two apart would all compete for the same lines of the cache. */
const SKEW = 72;

/** Computes every result, as the stored rows will ask for theirs in their own order. `position` is their column in the anchors. */
export async function atStoredRows(
  { sweep, anchors }: Loaded,
  position: string,
  columns: readonly Typed[],
  signal: AbortSignal | undefined,
): Promise<Fill> {
  const places = placesOf(flat(columnOf(anchors, position)).words, sweep.anchors.rows);
  const lanes = sweep.lanes.length;
  const read = sweep.reader();
  // A row's results lie together, so that it costs one miss of the cache and not one for each measure.
  const all = sweep.sheet(anchors.rows + 1);
  const { offsets } = sweep.anchors;
  let [sheet, paused] = [sweep.sheet(0), performance.now()];
  for (const [from, to] of sweep.pieces(0, sweep.entities)) {
    sheet = sweep.sheet(offsets[to]! - offsets[from]!, sheet);
    for (const steps = sweep.compute(from, to, sheet); !steps.next().done;) {
      if (performance.now() - paused < PAUSE_MILLISECONDS) continue;
      await setImmediate();
      if (signal?.aborted) throw cancelled();
      paused = performance.now();
    }
    store(sheet, offsets[from]! + 1, lanes, all);
  }
  return filling(all, places, sweep.sheet(CHUNK_ROWS + SKEW), read, columns);
}

/** By a stored row's position, its place among the sorted anchors plus one. A row that is no anchor has 0, where nothing is stored. */
function placesOf(positions: Int32Array, anchors: Int32Array): Int32Array {
  let last = 0;
  for (let at = 0; at < positions.length; at += 2) {
    if (positions[at]! < 0 || positions[at + 1] !== 0) throw new Declined('there are too many rows to number');
    last = Math.max(last, positions[at]!);
  }
  const places = new Int32Array(last + 1);
  for (let place = 0; place < anchors.length; place++) places[positions[2 * anchors[place]!]!] = place + 1;
  return places;
}

function store(
  { size, values, filled }: Sheet,
  first: number,
  lanes: number,
  { values: all, filled: allFilled }: Sheet,
): void {
  for (let anchor = 0; anchor < size; anchor++) {
    for (let lane = 0, to = (first + anchor) * lanes, from = anchor; lane < lanes; lane++, to++, from += size) {
      all[to] = values[from]!;
      allFilled[to] = filled[from]!;
    }
  }
}

function filling(
  all: Sheet,
  places: Int32Array,
  chunk: Sheet,
  read: ReturnType<Sweep['reader']>,
  columns: readonly Typed[],
): Fill {
  const lanes = chunk.values.length / chunk.size;
  return (rows, vectors) => {
    const [{ size, values, filled }, { values: stored, filled: storedFilled }] = [chunk, all];
    for (let row = 0; row < rows.length; row++) {
      for (let lane = 0, from = (places[rows[row]!] ?? 0) * lanes, to = row; lane < lanes; lane++, from++, to += size) {
        values[to] = stored[from]!;
        filled[to] = storedFilled[from]!;
      }
    }
    read(chunk, 0, rows.length).forEach((result, index) =>
      writeResult(vectors[index]!, columns[index]!.layout, result),
    );
  };
}

/** A block has at least this many rows, or as many as make this many values. */
const BLOCK_ROWS = 32_768;
const BLOCK_VALUES = 2 ** 21;

/**
 * Computes listed rows a block at a time, as DuckDB asks for them. So it writes one block while the next is computed,
 * and memory does not grow with the output. The columns are the measures, the keys, and those that anchors pass on.
 */
export function atListedRows(
  { sweep, events, anchors }: Loaded,
  { task }: SweepSql,
  columns: readonly Typed[],
  threads: number,
): Fill {
  const { offsets, rows: anchorRows } = sweep.anchors;
  const entityAt = (row: number): number => firstAtLeast(offsets, 0, offsets.length, row + 1) - 1;
  const blockRows = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / columns.length));
  // Each of DuckDB's threads asks for rows of its own. The block that was used last comes first.
  const blocks: { from: number; to: number; sheet: Sheet; read: ReturnType<Sweep['reader']> }[] = [];
  const blockFor = (first: number, last: number): (typeof blocks)[number] => {
    const index = blocks.findIndex(({ from, to }) => from <= first && last < to);
    let [block] = index < 0 ? [] : blocks.splice(index, 1);
    if (!block) {
      const [from, to] = [
        entityAt(first),
        entityAt(Math.min(anchorRows.length - 1, Math.max(last, first + blockRows))) + 1,
      ];
      const [old] = blocks.splice(2 * threads, 1);
      const sheet = sweep.sheet(offsets[to]! - offsets[from]!, old?.sheet);
      block = { from: offsets[from]!, to: offsets[to]!, sheet, read: sweep.reader() };
      for (const steps = sweep.compute(from, to, sheet); !steps.next().done;);
    }
    blocks.unshift(block);
    return block;
  };
  const examples = new Int32Array(CHUNK_ROWS);
  return (rows, vectors) => {
    const [first, end] = [rows[0]!, rows[0]! + rows.length];
    if (rows.at(-1) !== end - 1) throw new RangeError('Listed rows must be read in runs');
    const { from, sheet, read } = blockFor(first, end - 1);
    for (let entity = entityAt(first); offsets[entity]! < end; entity++)
      examples.fill(sweep.exampleOf(entity), Math.max(0, offsets[entity]! - first), offsets[entity + 1]! - first);
    const results = read(sheet, first - from, end - from);
    columns.forEach(({ name, layout }, index) => {
      const [vector, result] = [vectors[index]!, results[index]];
      if (result) writeResult(vector, layout, result);
      else if (task.keys.includes(name))
        writeRows(vector, layout, columnOf(events, name), examples.subarray(0, rows.length));
      else writeRows(vector, layout, columnOf(anchors, name), anchorRows.subarray(first, end));
    });
  };
}
