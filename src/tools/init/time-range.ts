import { fail } from '../../diagnostics/windrow-error.js';
import type { Spec } from '../../spec/schema.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { prepare } from '../../run/prepare.js';
import type { Session } from '../../engines/duckdb/session.js';

/** The days that the events cover, counted from 1970. */
export interface DayRange {
  readonly first: number;
  readonly last: number;
}

/** A time this far outside the bulk of the events is taken for a placeholder, such as 9999-12-31. */
const STRAY_DAYS = 3650;

/** The windows for events that cover at least so many days. */
const WINDOWS: readonly (readonly [days: number, windows: readonly string[]])[] = [
  [500, ['30d', '90d', '1y']],
  [120, ['7d', '30d', '90d']],
  [30, ['1d', '7d', '30d']],
  [4, ['1d', '3d', '7d']],
];

/** Lets the compiler read the times, so that they are on the same clock as the spec's will be. */
export async function dayRange(session: Session, spec: Spec, time: string): Promise<DayRange> {
  const features = { _windrow_day: `CAST(${quoteName(time)} AS DATE)` };
  const { sql } = await prepare(session, { ...spec, features }, { sort: false }, 'run');
  const [row] = await session.query(`
    WITH days AS (SELECT _windrow_day - DATE '1970-01-01' AS n FROM (\n${sql}\n) WHERE isfinite(_windrow_day)),
      bulk AS (SELECT quantile_disc(n, 0.25) AS low, quantile_disc(n, 0.5) AS high FROM days)
    SELECT min(n) AS first, max(n) AS last
    FROM days, bulk
    WHERE n BETWEEN low - greatest(${STRAY_DAYS}, 10 * (high - low)) AND high + greatest(${STRAY_DAYS}, 10 * (high - low))`);
  if (!row || row.last === null)
    fail('invalid_data', `The column \`${time}\` holds no times.`, 'Name another with --time.');
  return { first: Number(row.first), last: Number(row.last) };
}

export function windowsFor({ first, last }: DayRange): readonly string[] {
  return WINDOWS.find(([days]) => last - first >= days)?.[1] ?? ['6h', '1d', '3d'];
}
