import type { AsOfAnchor, AsOfTimes } from '../../resolve/model.js';
import { asOfTiming } from '../../sql/anchors/as-of-times.js';
import { Builder } from '../../sql/builder.js';
import { DUCKDB } from '../../sql/dialects/duckdb/index.js';
import { Inputs } from '../../sql/inputs.js';
import { printStatement } from '../../sql/print-statement.js';
import { expr } from '../../expression/build.js';
import { durationOf } from '../../time/duration.js';
import { DAY } from '../../time/units.js';
import { dateOfEpochDay, epochDayOf, formatTime } from '../../time/written-time.js';
import type { Session } from '../../engines/duckdb/session.js';
import type { FixedTime } from './schedule.js';

/** One `as_of` time: a date or an instant, and what the wall clock shows then. */
export interface AsOfKey {
  readonly time: FixedTime;
  readonly wall: bigint;
}

/** Lists the times with the compiler's own SQL, so that they are those of a full run in any zone. */
export async function listKeys(session: Session, anchor: AsOfAnchor, zone: string): Promise<AsOfKey[]> {
  const builder = new Builder(DUCKDB, { columns: [], tables: [], open: false });
  const timing = asOfTiming(anchor, { builder, inputs: new Inputs(builder, undefined), zone, ordered: false });
  const key = builder.column('anchor');
  const items = Object.entries({ micros: key, wall: timing.moment(key).wall }).map(([name, time]) => ({
    name,
    value: expr`CAST(@epochMicros(${time}) AS VARCHAR)`,
  }));
  const select = { items, from: timing.shared() };
  const rows = await session.query(printStatement({ ctes: builder.ctes, select }, DUCKDB));
  const kind = anchor.dates ? 'date' : 'instant';
  return rows
    .map(({ micros, wall }): AsOfKey => ({
      time: { kind, micros: BigInt(String(micros)) },
      wall: BigInt(String(wall)),
    }))
    .sort((a, b) => Number(a.time.micros - b.time.micros));
}

/** As a spec would write it. */
export function keyText({ time: { kind, micros } }: AsOfKey): string {
  const text = formatTime(micros);
  return kind === 'date' ? text : `${text.includes(' ') ? text : `${text} 00:00:00`}Z`;
}

/** A range where the times are evenly spaced, as the planner has faster ways for one. */
export function timesOf(keys: readonly AsOfKey[]): AsOfTimes {
  const times = keys.map(({ time }) => time);
  const [from, to] = [times[0], times.at(-1)];
  if (!from || !to || from === to) return { kind: 'list', times };
  const dates = times.map(({ micros }) => dateOfEpochDay(epochDayOf(micros)));
  const months = from.kind === 'date' && dates.every(({ day }) => day === 1);
  const gap = commonGap(
    months ? dates.map(({ year, month }) => BigInt(year * 12 + month)) : times.map(({ micros }) => micros),
  );
  if (gap === undefined) return { kind: 'list', times };
  const every =
    from.kind === 'date' ? durationOf(months ? gap : gap / DAY, months ? 'mo' : 'd') : durationOf(gap, 'us');
  return { kind: 'range', from, to, every };
}

function commonGap(values: readonly bigint[]): number | undefined {
  const gaps = new Set(values.slice(1).map((value, index) => Number(value - (values[index] ?? value))));
  const [gap] = gaps;
  return gaps.size === 1 && Number.isSafeInteger(gap) && gap !== 0 ? gap : undefined;
}
