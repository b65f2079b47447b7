import type { Session } from '../../engines/duckdb/session.js';
import type { Expr } from '../../expression/tree.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { sqlOf } from '../lineage/queries.js';
import { inBatches, quantity, type Statistics } from './statistics.js';

/** A feature among the rows of one stretch of anchor time. */
export interface Stretch {
  /** The wall-clock time of its first row, in seconds. */
  readonly time: number;
  readonly rows: number;
  readonly nulls: number;
  readonly mean?: number;
}

const MOST_STRETCHES = 24;

/** For each column, its mean and NULLs at each anchor time, or in equal stretches where there are many times. */
export async function driftOf(
  session: Session,
  table: string,
  columns: readonly Statistics[],
  time: Expr,
): Promise<Stretch[][]> {
  const seconds = `epoch(${sqlOf(time)})`;
  const from = `${table} WHERE isfinite(${sqlOf(time)})`;
  const [range] = await session.query(
    `SELECT min(${seconds}) AS first, max(${seconds}) AS last, CAST(count(DISTINCT ${seconds}) AS DOUBLE) AS times FROM ${from}`,
  );
  const [first, last, times] = [Number(range?.first), Number(range?.last), Number(range?.times)];
  if (times < 2) return columns.map(() => []);
  const stretch =
    times <= MOST_STRETCHES
      ? seconds
      : `least(floor((${seconds} - ${first}) * ${MOST_STRETCHES} / ${last - first}), ${MOST_STRETCHES - 1})`;
  return inBatches(columns, async (some) => {
    const items = some.map(
      (one, index) =>
        `count(${quoteName(one.name)}) AS present_${index}, avg(${quantity(one) ?? 'NULL::DOUBLE'}) AS mean_${index}`,
    );
    const rows = await session.query(
      `SELECT min(${seconds}) AS _windrow_time, count(*) AS _windrow_rows, ${items.join(', ')} FROM ${from} GROUP BY ${stretch} ORDER BY 1`,
    );
    return some.map((_, index) =>
      rows.map((row) => {
        const count = Number(row._windrow_rows);
        const mean = row[`mean_${index}`];
        return {
          time: Number(row._windrow_time),
          rows: count,
          nulls: count - Number(row[`present_${index}`]),
          mean: Number.isFinite(mean) ? Number(mean) : undefined,
        };
      }),
    );
  });
}
