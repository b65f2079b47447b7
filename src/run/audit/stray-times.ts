import type { Engine } from '../../engines/engine.js';
import { cast, notNull } from '../../expression/build.js';
import { cellOf } from '../../expression/clock.js';
import type { Horizon, Step } from '../../resolve/model.js';
import { printStatement } from '../../sql/print-statement.js';
import { type Planned, upTo } from '../../sql/statement.js';
import { DAY_GRID } from '../../time/grid.js';

/** A few events long after all others. Days are in UTC, and counted from 1970. */
export interface Strays {
  readonly count: number;
  readonly firstDay: number;
  /** The last day of the other events. */
  readonly lastUsualDay: number;
}

/** A gap stands out if it is this many times as long as any before it. */
const TIMES_LONGER = 10;
/** Among few events long gaps are usual, so there it takes years. */
const [MANY_EVENTS, LEAST_DAYS, LEAST_DAYS_AMONG_FEW] = [100, 7, 730];
/** Strays are at most this many, or this share of the events. */
const [FEW, SMALL_SHARE] = [3, 0.01];

/** Looks for events that make a horizon's source seem to end later than it does. */
export async function findStrays(
  engine: Pick<Engine, 'query'>,
  planned: Planned,
  step: Step,
  { events, unfiltered }: Horizon,
): Promise<Strays | undefined> {
  const { builder, inputs } = upTo(planned, step, false);
  const { utc } = events.time.moment;
  const day = cast(cellOf(DAY_GRID, utc), 'BIGINT');
  const items = [
    { name: '_windrow_day', value: day },
    { name: '_windrow_count', value: builder.reduce({ reducer: 'count', args: [] }) },
  ];
  const select = { items, from: inputs.read(unfiltered).table, where: notNull(utc), groupBy: [day] };
  const rows = await engine.query(printStatement({ ctes: builder.ctes, select }, planned.dialect));
  const days = rows.map((row) => ({ day: Number(row._windrow_day), count: Number(row._windrow_count) }));
  return straysAmong(days.sort((a, b) => a.day - b.day));
}

function straysAmong(days: readonly { day: number; count: number }[]): Strays | undefined {
  const total = days.reduce((sum, { count }) => sum + count, 0);
  let [before, longest] = [0, 1];
  for (const [index, { day, count }] of days.entries()) {
    const lastUsualDay = days[index - 1]?.day ?? day;
    const [gap, after] = [day - lastUsualDay, total - before];
    const isLong = gap > TIMES_LONGER * longest && gap > (before < MANY_EVENTS ? LEAST_DAYS_AMONG_FEW : LEAST_DAYS);
    const isFew = (some: number): boolean => some <= Math.max(FEW, total * SMALL_SHARE) && some < total / 2;
    if (isLong && isFew(after)) return { count: after, firstDay: day, lastUsualDay };
    // The gap after an early stray, such as one in 1970, says nothing of what is usual.
    if (!isFew(before)) longest = Math.max(longest, gap);
    before += count;
  }
  return undefined;
}
