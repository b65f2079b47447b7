import type { Session } from '../../engines/duckdb/session.js';
import { expr } from '../../expression/build.js';
import { entitySpans } from '../../plan/row-rule.js';
import { type AsOfAnchor, type AsOfTimes, isStep } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { asOfTiming } from '../../sql/anchors/as-of-times.js';
import { Builder } from '../../sql/builder.js';
import { DUCKDB } from '../../sql/dialects/duckdb/index.js';
import { Inputs } from '../../sql/inputs.js';
import { printStatement } from '../../sql/print-statement.js';
import { durationOf } from '../../time/duration.js';
import { DAY } from '../../time/units.js';
import { dateOfEpochDay, epochDayOf, formatTime, parseTime } from '../../time/written-time.js';
import type { Backfill } from '../context.js';
import { ALL_DAYS, holds } from '../days.js';
import { reachOf, spansSeenBy } from '../reach.js';
import { type FixedTime, pinned, type Schedule, type SetSums } from './schedule.js';

/** `stored` are the times that the folder has. */
export async function asOfSchedule(
  backfill: Backfill,
  written: AsOfAnchor,
  today: number,
  stored: readonly string[],
): Promise<Schedule> {
  const { step } = backfill.layout;
  const times = addsToFolder(backfill, written.times) ? [...stored.map(parseTime), ...written.times.times] : undefined;
  const anchor = { ...written, times: pinTimes(times ? { kind: 'list', times } : written.times, today) };
  const keys = await listKeys(backfill.session, anchor, step.zone);
  const wanted = new Set(keys.map(keyText));
  const { entities, past } = anchor;
  const listed = step.body.kind === 'aggregate' && entities !== 'active';
  const seen = entities === 'seen';

  const dependenciesOf = ({ set, events, arrivals }: SetSums, walls: readonly bigint[]): unknown => {
    if (!isStep(step, 'aggregate')) return events.digest(ALL_DAYS);
    const spans = spansSeenBy(step, set, listed ? [] : entitySpans(step, anchor, set));
    const present = seen ? reachOf([past], walls, step.zone, set) : ALL_DAYS;
    return [events.digest(reachOf(spans, walls, step.zone, set)), arrivals.digest(present)];
  };
  const atMidnight =
    anchor.dates && !past.end?.afterInstant && eventSetsOf(step).every(({ zone }) => zone === step.zone);
  return {
    anchor: times ? { ...anchor, times: timesOf(keys) } : anchor,
    times: [...wanted],
    leftOut: stored.find((time) => !wanted.has(time)),
    listing: listed ? { known: seen, timed: seen && !atMidnight } : undefined,
    partitions: (sums) =>
      byDay(keys).map(([day, own]) => {
        const walls = own.map(({ wall }) => wall);
        return { day, dependencies: [own.map(keyText), sums.map((one) => dependenciesOf(one, walls))] };
      }),
    narrowed: (days) => ({ ...anchor, times: timesOf(keys.filter(({ wall }) => holds(days, epochDayOf(wall)))) }),
  };
}

/** `--as-of` and `today` name the next snapshot, and not all that the folder should hold. */
function addsToFolder({ options }: Backfill, times: AsOfTimes): times is Extract<AsOfTimes, { kind: 'list' }> {
  return times.kind === 'list' && (options.asOf !== undefined || times.times.some(({ kind }) => kind === 'today'));
}

function pinTimes(times: AsOfTimes, today: number): AsOfTimes {
  return times.kind === 'list'
    ? { ...times, times: times.times.map((time) => pinned(time, today)) }
    : { ...times, from: pinned(times.from, today), to: pinned(times.to, today) };
}

function byDay(keys: readonly AsOfKey[]): [number, AsOfKey[]][] {
  const days = new Map<number, AsOfKey[]>();
  for (const key of keys) {
    const day = epochDayOf(key.wall);
    if (!days.get(day)?.push(key)) days.set(day, [key]);
  }
  return [...days].sort(([a], [b]) => a - b);
}

/** One `as_of` time: a date or an instant, and what the wall clock shows then. */
interface AsOfKey {
  readonly time: FixedTime;
  readonly wall: bigint;
}

/** Lists the times with the compiler's own SQL, so that they are those of a full run in any zone. */
async function listKeys(session: Session, anchor: AsOfAnchor, zone: string): Promise<AsOfKey[]> {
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
function keyText({ time: { kind, micros } }: AsOfKey): string {
  const text = formatTime(micros);
  return kind === 'date' ? text : `${text.includes(' ') ? text : `${text} 00:00:00`}Z`;
}

/** A range where the times are evenly spaced, as the planner has faster ways for one. */
function timesOf(keys: readonly AsOfKey[]): AsOfTimes {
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
