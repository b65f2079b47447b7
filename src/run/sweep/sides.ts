import type { SweepTask } from '../../plan/sweep-task.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import type { SweepStage } from '../../sql/stages.js';
import { type Channel, Declined, type Typed } from './channel.js';
import { widthOf } from './layout.js';
import { inCommonType, resultColumn } from './result-types.js';

/** A query for a sweep's events or its anchors. The keys are its first columns. */
export interface Side {
  readonly sql: string;
  readonly columns: readonly Typed[];
  /** About what a row takes in memory, with all that is made from it. */
  readonly bytes: number;
}

export interface Sides {
  readonly events: Side;
  readonly anchors: Side;
  /** A column for each measure. */
  readonly results: readonly Typed[];
}

/** A row's code, its place in order, and its time before and after sorting. */
const SORTING_BYTES = 24;
/** A word of a column, and half as much again for the numbers that reducers make of it. */
const WORD_BYTES = 6;
const LANE_BYTES = 8;

/** Has DuckDB say which types a sweep will meet, and declines those that it cannot take. */
export async function describeSides(channel: Channel, stage: SweepStage): Promise<Sides> {
  const { task, rows } = stage.sweep;
  const stored = rows ? await channel.session.describe(`FROM ${quoteName(rows.table)}`) : [];
  if (stored.some(({ name }) => name.toLowerCase() === 'rowid'))
    throw new Declined("a column named rowid hides the rows' positions");

  const describe = async (sql: string): Promise<Omit<Side, 'bytes'>> => ({ sql, columns: await channel.describe(sql) });
  let events = await describe(stage.events);
  let anchors = await describe(stage.anchors);
  const casts = (rows ? task.keys : []).map(quoteName).flatMap((key, index) => {
    const [a, b] = [events.columns[index]!.type, anchors.columns[index]!.type];
    return a.toString() === b.toString() ? [] : `${inCommonType(key, a, b)} AS ${key}`;
  });
  if (casts.length > 0) {
    events = await describe(`SELECT * REPLACE (${casts.join(', ')}) FROM (${events.sql})`);
    anchors = await describe(`SELECT * REPLACE (${casts.join(', ')}) FROM (${anchors.sql})`);
  }

  const results = task.measures.map((measure) => resultColumn(measure, events.columns));
  const sized = (side: Omit<Side, 'bytes'>, hasResults = false): Side => {
    const words = side.columns.reduce((sum, { layout }) => sum + widthOf(layout), 0);
    return { ...side, bytes: SORTING_BYTES + WORD_BYTES * words + (hasResults ? LANE_BYTES * lanesIn(task) : 0) };
  };
  return { events: sized(events, rows?.everyEvent), anchors: sized(anchors, rows !== undefined), results };
}

/** About how many numbers an anchor gets: one for each measure, and a count for each window and set of arguments. */
function lanesIn({ measures }: SweepTask): number {
  const windows = [...new Set(measures.map(({ window }) => window))];
  const counts = new Set(measures.map(({ window, args }) => [windows.indexOf(window), args].join()));
  return counts.size + measures.filter(({ reducer, distinct }) => reducer !== 'count' || distinct).length;
}
