import { entitySpans } from '../../plan/row-rule.js';
import { type AsOfAnchor, type AsOfTimes, isStep } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { epochDayOf, parseTime } from '../../time/written-time.js';
import { ALL_DAYS, holds } from '../days.js';
import type { Job } from '../job.js';
import { reachOf, spansSeenBy } from '../reach.js';
import { type AsOfKey, keyText, listKeys, timesOf } from './as-of-keys.js';
import { pinned, type Schedule, type SetSums } from './schedule.js';

/** `stored` are the times that the folder has. */
export async function asOfSchedule(
  job: Job,
  written: AsOfAnchor,
  today: number,
  stored: readonly string[],
): Promise<Schedule> {
  const { step } = job.layout;
  const times = addsToFolder(job, written.times) ? [...stored.map(parseTime), ...written.times.times] : undefined;
  const anchor = { ...written, times: pinTimes(times ? { kind: 'list', times } : written.times, today) };
  const keys = await listKeys(job.session, anchor, step.zone);
  const wanted = new Set(keys.map(keyText));
  const { entities, past } = anchor;
  const listed = step.body.kind === 'aggregate' && entities !== 'active';
  const seen = entities === 'seen';

  const termsOf = ({ set, events, arrivals }: SetSums, walls: readonly bigint[]): unknown => {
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
    roster: listed ? { known: seen, timed: seen && !atMidnight } : undefined,
    partitions: (sums) =>
      byDay(keys).map(([day, own]) => {
        const walls = own.map(({ wall }) => wall);
        return { day, terms: [own.map(keyText), sums.map((one) => termsOf(one, walls))] };
      }),
    narrowed: (days) => ({ ...anchor, times: timesOf(keys.filter(({ wall }) => holds(days, epochDayOf(wall)))) }),
  };
}

/** `--as-of` and `today` name the next snapshot, and not all that the folder should hold. */
function addsToFolder({ options }: Job, times: AsOfTimes): times is Extract<AsOfTimes, { kind: 'list' }> {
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
