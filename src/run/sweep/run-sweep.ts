import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { SweepStage } from '../../sql/stages.js';
import { MOST_SHARED_ANCHORS } from '../../sql/strategies/sweep.js';
import { arrange } from '../../sweep/arrange.js';
import type { Table } from '../../sweep/columns.js';
import { Sweep } from '../../sweep/sweep.js';
import { TextTable } from '../../sweep/texts.js';
import { type Batch, packBatches } from './batches.js';
import { type Channel, Declined, TooLarge } from './channel.js';
import { atListedRows, atStoredRows, type Loaded } from './deliver.js';
import type { Memory } from './memory.js';
import { describeSides, type Side, type Sides } from './sides.js';
import { ThreadPool } from './thread-pool.js';

export interface Context {
  readonly channel: Channel;
  readonly memory: Memory;
  /** At most how many events there are, if that is known. */
  readonly expected: number | undefined;
}

/** The shares of a run's progress for reading the events at once, and for sweeping them in batches. */
const READING = 0.3;
const BATCHES = 0.8;
/** A thread repays its start with about this many rows. */
const ROWS_PER_THREAD = 250_000;
const MOST_THREADS = 8;
/** More results than this are quicker computed while DuckDB writes, in memory that is used again. */
const MOST_SHEET_BYTES = 2 ** 28;

/** Makes the stage's view or table. Says whether it is a view, with its rows in the sweep's order: batches lose that. */
export async function runSweep(stage: SweepStage, context: Context): Promise<boolean> {
  const { channel, memory, expected = 0 } = context;
  const sides = await describeSides(channel, stage);
  if (expected * sides.events.bytes <= memory.available) {
    try {
      const loaded = await load(stage, sides, { events: expected }, READING, context);
      const { sql } = await offer(stage, sides, { events: expected }, loaded, context);
      await channel.session.execute(`CREATE OR REPLACE TEMP VIEW ${quoteName(stage.name)} AS ${sql}`);
      await memory.hold(loaded.bytes);
      return true;
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
    }
  }
  try {
    await memory.whileInUse(() => sweepInBatches(stage, sides, context));
  } catch (error) {
    if (!channel.session.signal?.aborted)
      await channel.session.execute(`DROP TABLE IF EXISTS temp.main.${quoteName(stage.name)}`);
    throw error;
  }
  return false;
}

async function sweepInBatches(stage: SweepStage, described: Sides, context: Context): Promise<void> {
  const { channel, memory } = context;
  const { session } = channel;
  const { task, source, rows } = stage.sweep;
  // Every batch reads the events again, and must find the same ones.
  const sql =
    source.cheap || rows?.everyEvent ? described.events.sql : `FROM ${await session.materialize(described.events.sql)}`;
  const sides = { ...described, events: { ...described.events, sql } };
  const batched = rows && !rows.everyEvent ? [sides.events, sides.anchors] : [sides.events];
  const batches = await packBatches(session, task.keys, batched, memory.available);
  const table = quoteName(stage.name);
  for (const [index, batch] of batches.entries()) {
    const progress = BATCHES / (batches.length - BATCHES * index);
    const offered = await offer(stage, sides, batch, await load(stage, sides, batch, progress, context), context);
    await session.execute(
      `${index === 0 ? `CREATE OR REPLACE TEMP TABLE ${table} AS` : `INSERT INTO ${table}`} ${offered.sql}`,
    );
    offered.release();
  }
}

/** Reads a batch's events and anchors, sorts them, and computes the results unless they can wait. */
async function load(
  { sweep: { task, rows } }: SweepStage,
  sides: Sides,
  batch: Batch,
  progress: number,
  { channel, memory }: Context,
): Promise<Loaded & { readonly bytes: number }> {
  const texts = new TextTable();
  let bytes = 0;
  const reserve = (more: number): void => {
    if (bytes + more + texts.byteLength > memory.available) throw new TooLarge('it needs a higher --memory-limit');
  };
  const take = async (
    side: Side,
    condition: string | undefined,
    more: { expected: number; progress: number },
  ): Promise<Table> => {
    const check = (count: number): void => reserve(count * side.bytes);
    const table = await channel.take(rowsOf(side, condition), side.columns, { texts, check, ...more });
    bytes += table.rows * side.bytes;
    return table;
  };
  const own = rows?.everyEvent
    ? undefined
    : await take(sides.anchors, rows && batch.condition, { expected: 0, progress: 0 });
  if (!rows && own && own.rows > MOST_SHARED_ANCHORS) throw new Declined('there are too many anchors to share');
  const events = await take(sides.events, batch.condition, { expected: batch.events, progress });
  const threads = Math.min(memory.threads, MOST_THREADS, (events.rows + (own?.rows ?? 0)) / ROWS_PER_THREAD);
  const pool = new ThreadPool(Math.floor(threads), channel.session.signal);
  try {
    const arranged = await arrange(task, events, own ?? events, reserve, pool.run);
    // Listed rows may be computed a small block at a time, when it is too late to start again.
    const sweep = new Sweep(arranged, task.listing ? undefined : reserve);
    if (task.listing) {
      const sheetBytes = 8 * sweep.rows * sweep.lanes;
      const room = Math.min(MOST_SHEET_BYTES, memory.available - bytes - texts.byteLength);
      if (sheetBytes > room || !sweep.isBounded) return { events, sweep, bytes };
      bytes += sheetBytes;
    }
    return { events, sweep, computed: await sweep.computeAll(pool.run), bytes };
  } finally {
    pool.close();
  }
}

/** Gives a query for a batch's rows with their results. */
async function offer(
  { name, sweep }: SweepStage,
  sides: Sides,
  { condition }: Batch,
  loaded: Loaded,
  { channel, memory }: Context,
): Promise<{ sql: string; release: () => void }> {
  const { task, rows, passed = [] } = sweep;
  const { session } = channel;
  if (rows) {
    const give = channel.give(sides.results, atStoredRows(loaded, rows.position, sides.results));
    const position = quoteName(rows.position);
    const where = condition ? ` WHERE rowid IN (SELECT ${position} FROM (${rowsOf(sides.anchors, condition)}))` : '';
    const results = `SELECT *, rowid AS ${position}, ${give}(rowid) AS _windrow_results FROM ${quoteName(rows.table)}${where}`;
    return {
      sql: `SELECT * EXCLUDE (_windrow_results), _windrow_results.* FROM (${results})`,
      release: () => channel.release(give),
    };
  }
  const columns = [
    ...sides.results,
    ...sides.events.columns.slice(0, task.keys.length),
    ...sides.anchors.columns.slice(0, passed.length),
  ];
  const give = channel.give(columns, atListedRows(loaded, columns, memory.threads));
  // Unlike `range`, a table is scanned in parallel.
  const numbers = quoteName(`_windrow_numbers_of_${name}`);
  await session.execute(`CREATE OR REPLACE TEMP TABLE ${numbers} AS SELECT true FROM range(${loaded.sweep.rows})`);
  return {
    sql: `SELECT results.* FROM (SELECT ${give}(rowid) AS results FROM ${numbers})`,
    release: () => channel.release(give),
  };
}

function rowsOf({ sql }: Side, condition: string | undefined): string {
  return condition ? `FROM (${sql}) WHERE ${condition}` : sql;
}
