import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { SweepSql } from '../../sql/query.js';
import type { Stage } from '../../sql/stages.js';
import { MOST_SHARED_ANCHORS } from '../../sql/strategies/sweep.js';
import { Sweep } from '../../sweep/sweep.js';
import { Texts } from '../../sweep/texts.js';
import { type Channel, Declined, TooLarge, type Typed } from './channel.js';
import { atListedRows, atStoredRows } from './deliver.js';
import { widthOf } from './layout.js';
import type { Memory } from './memory.js';
import { inCommonType, resultColumn } from './result-types.js';

export interface Context {
  readonly channel: Channel;
  readonly memory: Memory;
  /** At most how many events there are, if that is known. */
  readonly expected: number | undefined;
}

/** A query for the events or the anchors. */
interface Side {
  readonly sql: string;
  readonly columns: readonly Typed[];
  /** About what a row takes in memory, with all that is made from it. */
  readonly bytes: number;
}

/** Entities are hashed into this many parts, and a batch is some of those. */
const PARTS = 1024;
/** A row's code, its place in order, and its time before and after sorting. */
const SORTING_BYTES = 24;
const RESULT_BYTES = 9;
/** The share of a run's progress that reading the events stands for. */
const READING = 0.3;

/** Makes the stage's view or table. Says whether its rows are in the sweep's order, which batches do not keep. */
export async function runSweep(stage: Extract<Stage, { sweep: SweepSql }>, context: Context): Promise<boolean> {
  const job = await SweepJob.open(stage, context);
  const { channel, memory, expected = 0 } = context;
  const name = quoteName(stage.name);
  if (expected * job.events.bytes <= memory.available) {
    try {
      const { sql, bytes } = await job.sweep(undefined, expected, READING);
      await channel.session.execute(`CREATE OR REPLACE TEMP VIEW ${name} AS ${sql}`);
      await memory.hold(bytes);
      return true;
    } catch (error) {
      if (!(error instanceof TooLarge)) throw error;
    }
  }
  await memory.whileInUse(async () => {
    const batches = await job.batches();
    for (const [index, { parts, events }] of batches.entries()) {
      const { sql, release } = await job.sweep(parts, events, 0.8 / (batches.length - 0.8 * index));
      await channel.session.execute(
        index === 0 ? `CREATE OR REPLACE TEMP TABLE ${name} AS ${sql}` : `INSERT INTO ${name} ${sql}`,
      );
      release();
    }
  });
  return false;
}

class SweepJob {
  private constructor(
    private readonly name: string,
    private readonly described: SweepSql,
    private readonly context: Context,
    public events: Side,
    private readonly anchors: Side,
    private readonly results: readonly Typed[],
  ) {}

  static async open(stage: Extract<Stage, { sweep: SweepSql }>, context: Context): Promise<SweepJob> {
    const { sweep, name } = stage;
    const { task, rows } = sweep;
    const { channel } = context;
    if (
      rows &&
      (await channel.session.describe(`FROM ${quoteName(rows.table)}`)).some((column) => /^rowid$/i.test(column.name))
    )
      throw new Declined("a column named rowid hides the rows' positions");
    const describe = async (sql: string): Promise<Omit<Side, 'bytes'>> => ({
      sql,
      columns: await channel.describe(sql),
    });
    let events = await describe(stage.events);
    let anchors = await describe(stage.anchors);
    const casts = (rows ? task.keys : []).flatMap((key, index) => {
      const [a, b] = [events.columns[index]!.type, anchors.columns[index]!.type];
      return a.toString() === b.toString() ? [] : `${inCommonType(quoteName(key), a, b)} AS ${quoteName(key)}`;
    });
    if (casts.length > 0) {
      events = await describe(`SELECT * REPLACE (${casts.join(', ')}) FROM (${events.sql})`);
      anchors = await describe(`SELECT * REPLACE (${casts.join(', ')}) FROM (${anchors.sql})`);
    }
    const results = task.measures.map((measure) => resultColumn(measure, events.columns));
    const sized = (side: Omit<Side, 'bytes'>, hasResults: boolean): Side => ({
      ...side,
      bytes: side.columns.reduce(
        (sum, { layout }) => sum + 6 * widthOf(layout),
        SORTING_BYTES + (hasResults ? RESULT_BYTES * results.length : 0),
      ),
    });
    return new SweepJob(
      name,
      sweep,
      context,
      sized(events, Boolean(rows?.everyEvent)),
      sized(anchors, Boolean(rows)),
      results,
    );
  }

  /** Reads the entities in some parts, or all, and gives a query for their rows with the results. */
  async sweep(
    parts: readonly number[] | undefined,
    expected: number,
    progress: number,
  ): Promise<{ sql: string; bytes: number; release: () => void }> {
    const { channel, memory } = this.context;
    const { task, rows, passed = [] } = this.described;
    const inBatch = parts ? ` WHERE ${this.part} IN (${parts.join(', ')})` : '';
    const texts = new Texts();
    let bytes = 0;
    let mayGrow = false;
    const reserve = (more: number): void => {
      if (!mayGrow && bytes + more + texts.byteLength > memory.available) throw new TooLarge('its memory is too small');
    };
    const take = async (
      side: Side,
      filter: string,
      more: { expected: number; progress: number },
    ): ReturnType<Channel['take']> => {
      const check = (count: number): void => reserve(count * side.bytes);
      const table = await channel.take(`FROM (${side.sql})${filter}`, side.columns, { texts, check, ...more });
      bytes += table.rows * side.bytes;
      return table;
    };
    const anchors = rows?.everyEvent
      ? undefined
      : await take(this.anchors, rows ? inBatch : '', { expected: 0, progress: 0 });
    if (!rows && anchors && anchors.rows > MOST_SHARED_ANCHORS)
      throw new Declined('there are too many anchors to share');
    const events = await take(this.events, inBatch, { expected, progress });
    const batch = { events, anchors: anchors ?? events, sweep: new Sweep(task, events, anchors ?? events, reserve) };

    const own = rows
      ? []
      : [...this.events.columns.slice(0, task.keys.length), ...this.anchors.columns.slice(0, passed.length)];
    const columns = [...this.results, ...own];
    const fill = rows
      ? await atStoredRows(batch, rows.position, columns, channel.session.signal)
      : atListedRows(batch, this.described, columns, memory.threads);
    // Listed rows are computed within the last statement, a small block at a time, and too late to start again.
    mayGrow = true;
    const give = channel.give(columns, fill);
    const from = quoteName(rows?.table ?? `_windrow_numbers_of_${this.name}`);
    // Unlike `range`, a table is scanned in parallel.
    if (!rows)
      await channel.session.execute(
        `CREATE OR REPLACE TEMP TABLE ${from} AS SELECT true FROM range(${batch.sweep.anchors.rows.length})`,
      );
    const filter =
      rows && parts ? ` WHERE rowid IN (SELECT ${quoteName(rows.position)} FROM (${this.anchors.sql})${inBatch})` : '';
    const results = `SELECT ${rows ? `*, rowid AS ${quoteName(rows.position)}, ` : ''}${give}(rowid) AS _windrow_results FROM ${from}${filter}`;
    const sql = `SELECT ${rows ? '* EXCLUDE (_windrow_results), ' : ''}_windrow_results.* FROM (${results})`;
    return { sql, bytes, release: () => channel.release(give) };
  }

  /** Packs the parts into batches that fit in memory. */
  async batches(): Promise<{ parts: number[]; events: number }[]> {
    const { channel, memory } = this.context;
    const { session } = channel;
    const { source, rows } = this.described;
    if (!source.cheap && !rows?.everyEvent)
      this.events = { ...this.events, sql: `FROM ${await session.materialize(this.events.sql)}` };
    const sizes = Array.from({ length: PARTS }, (_, part) => ({ part, events: 0, bytes: 0 }));
    for (const side of rows && !rows.everyEvent ? [this.events, this.anchors] : [this.events]) {
      for (const { part, count } of await session.query(
        `SELECT ${this.part} AS part, count(*) AS count FROM (${side.sql}) GROUP BY ALL`,
      )) {
        const size = sizes[Number(part)]!;
        size.bytes += Number(count) * side.bytes;
        if (side === this.events) size.events = Number(count);
      }
    }
    // The rest is for texts and for listed rows.
    const room = 0.75 * memory.available;
    const batches = [{ parts: [] as number[], events: 0, bytes: 0 }];
    for (const { part, events, bytes } of sizes.sort((a, b) => b.bytes - a.bytes)) {
      if (bytes > memory.available) throw new Declined("one entity's events do not fit in its memory");
      if (batches.at(-1)!.bytes > 0 && bytes > 0 && batches.at(-1)!.bytes + bytes > room)
        batches.push({ parts: [], events: 0, bytes: 0 });
      const batch = batches.at(-1)!;
      batch.parts.push(part);
      batch.events += events;
      batch.bytes += bytes;
    }
    return batches;
  }

  private get part(): string {
    const { keys } = this.described.task;
    return `hash(${keys.length > 0 ? keys.map(quoteName).join(', ') : '0'}) % ${PARTS}`;
  }
}
