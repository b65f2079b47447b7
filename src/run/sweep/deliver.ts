import { setImmediate } from 'node:timers/promises';
import { cancelled } from '../../engines/duckdb/engine-error.js';
import type { SweepSql } from '../../sql/query.js';
import { columnOf, flat, type Table } from '../../sweep/columns.js';
import { firstAtLeast } from '../../sweep/multisets.js';
import type { Result, Sweep } from '../../sweep/sweep.js';
import { Declined, type Fill, type Typed } from './channel.js';
import { writeResult, writeRows } from './write-vectors.js';

/** One batch of entities, sorted and ready to compute. */
export interface Batch {
  readonly sweep: Sweep;
  readonly events: Table;
  readonly anchors: Table;
}

const PAUSE_MILLISECONDS = 100;

/** Computes every result, as the stored rows will ask for theirs in any order. `position` is their column in the anchors. */
export async function atStoredRows(
  { sweep, anchors }: Batch,
  position: string,
  columns: readonly Typed[],
  signal: AbortSignal | undefined,
): Promise<Fill> {
  const { results, steps } = sweep.compute(0, sweep.entities);
  for (let paused = performance.now(); !steps.next().done;) {
    if (performance.now() - paused < PAUSE_MILLISECONDS) continue;
    await setImmediate();
    if (signal?.aborted) throw cancelled();
    paused = performance.now();
  }
  return filling(results, placesOf(flat(columnOf(anchors, position)).words, sweep.anchors.rows), columns);
}

/** By a stored row's position, the place of its results plus one. */
function placesOf(positions: Int32Array, anchors: Int32Array): Int32Array {
  let last = 0;
  for (let at = 0; at < positions.length; at += 2)
    last = Math.max(last, (positions[at]! >>> 0) + positions[at + 1]! * 2 ** 32);
  if (last >= 2 ** 31) throw new Declined('there are too many rows to number');
  const places = new Int32Array(last + 1);
  for (let place = 0; place < anchors.length; place++) places[positions[2 * anchors[place]!]!] = place + 1;
  return places;
}

function filling(results: readonly Result[], places: Int32Array, columns: readonly Typed[]): Fill {
  return (rows, vectors) => {
    for (let row = 0; row < rows.length; row++) rows[row] = (places[rows[row]!] ?? 0) - 1;
    results.forEach((result, index) => writeResult(vectors[index]!, columns[index]!.layout, result, rows));
  };
}

/** A block has at least this many rows, or as many as make this many values. */
const BLOCK_ROWS = 32_768;
const BLOCK_VALUES = 2 ** 21;
/** Each of DuckDB's threads asks for rows of its own. */
const BLOCKS_KEPT = 4;

/**
 * Computes listed rows a block at a time, as DuckDB asks for them. So it writes one block while the next is computed,
 * and memory does not grow with the output. The columns are the measures, the keys, and those that anchors pass on.
 */
export function atListedRows(
  { sweep, events, anchors }: Batch,
  { task }: SweepSql,
  columns: readonly Typed[],
  threads: number,
): Fill {
  const { offsets, rows: anchorRows } = sweep.anchors;
  const entityAt = (row: number): number => firstAtLeast(offsets, 0, offsets.length, row + 1) - 1;
  const blockRows = Math.min(BLOCK_ROWS, Math.ceil(BLOCK_VALUES / columns.length));
  const blocks: { from: number; to: number; results: readonly Result[] }[] = [];
  const blockFor = (first: number, last: number): (typeof blocks)[number] => {
    const index = blocks.findIndex(({ from, to }) => from <= first && last < to);
    let [block] = index < 0 ? [] : blocks.splice(index, 1);
    if (!block) {
      const [from, to] = [
        entityAt(first),
        entityAt(Math.min(anchorRows.length - 1, Math.max(last, first + blockRows))) + 1,
      ];
      const { results, steps } = sweep.compute(from, to);
      while (!steps.next().done);
      block = { from: offsets[from]!, to: offsets[to]!, results };
    }
    blocks.unshift(block);
    blocks.length = Math.min(blocks.length, Math.max(BLOCKS_KEPT, 2 * threads));
    return block;
  };
  return (rows, vectors) => {
    const { from, results } = blockFor(rows[0]!, rows.at(-1)!);
    const [places, examples, times] = [
      new Int32Array(rows.length),
      new Int32Array(rows.length),
      new Int32Array(rows.length),
    ];
    for (let row = 0, entity = entityAt(rows[0]!); row < rows.length; row++) {
      while (offsets[entity + 1]! <= rows[row]!) entity++;
      places[row] = rows[row]! - from;
      examples[row] = sweep.exampleOf(entity);
      times[row] = anchorRows[rows[row]!]!;
    }
    columns.forEach(({ name, layout }, index) => {
      const [vector, result] = [vectors[index]!, results[index]];
      if (result) writeResult(vector, layout, result, places);
      else if (task.keys.includes(name)) writeRows(vector, layout, columnOf(events, name), examples);
      else writeRows(vector, layout, columnOf(anchors, name), times);
    });
  };
}
