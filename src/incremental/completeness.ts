import { cast, intrinsic } from '../expression/build.js';
import { atUtc } from '../expression/clock.js';
import type { Horizon, SharedAnchor } from '../resolve/model.js';
import { completeUntil } from '../sql/horizons.js';
import { printStatement } from '../sql/print-statement.js';
import { upTo } from '../sql/statement.js';
import { cellAt } from '../time/grid.js';
import { gridOfPeriods } from '../time/period-kind.js';
import { epochDayOf } from '../time/written-time.js';
import type { Backfill } from './context.js';
import { firstDayOfCell, midnightOf } from './days.js';
import { reachOf } from './reach.js';

/**
 * What `complete_until` adds to the digest of each day's partition: its time, for as long as one of the partition's
 * forward windows may end later. So a target that was NULL is computed once it is complete, new events or not.
 */
export async function completenessTerms(backfill: Backfill): Promise<(day: number) => string[]> {
  const { step } = backfill.layout;
  const limits: { horizon: Horizon; wall: bigint }[] = [];
  for (const horizon of step.horizons.filter((one) => one.completeUntil))
    limits.push({ horizon, wall: await wallClockLimit(backfill, horizon) });
  return (day) =>
    limits.flatMap(({ horizon: { id, end, events }, wall }) => {
      const { last } = reachOf([{ name: end.name, end }], [latestAnchor(step.body.anchor, day)], step.zone, events);
      return epochDayOf(wall) > last ? [] : `${id} ${wall}`;
    });
}

async function wallClockLimit({ session, prepared: { planned }, layout }: Backfill, horizon: Horizon): Promise<bigint> {
  const sql = upTo(planned, layout.step, false);
  const { wall } = atUtc(completeUntil(horizon, sql), horizon.events.zone);
  const select = { items: [{ name: 'micros', value: cast(intrinsic('epochMicros', wall), 'VARCHAR') }] };
  const [row] = await session.query(printStatement({ ctes: sql.builder.ctes, select }, planned.dialect));
  return BigInt(String(row?.micros));
}

function latestAnchor(anchor: SharedAnchor, day: number): bigint {
  if (anchor.kind !== 'panel') return midnightOf(anchor.kind === 'asOf' && anchor.dates ? day : day + 1);
  const grid = gridOfPeriods(anchor.period);
  return midnightOf(firstDayOfCell(grid, cellAt(grid, midnightOf(day)) + 1));
}
