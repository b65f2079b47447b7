import { DAY, MINUTE, modulo } from './units.js';
import { UTC, zoneOffset } from './zone.js';

/** A change of a zone's clock, with the offsets from UTC around it in microseconds. */
export interface ClockChange {
  readonly before: number;
  readonly after: number;
  /** The first minute with the new offset, in UTC. */
  readonly at: () => number;
}

// The time zone database vouches for its data from 1970. Its latest rules repeat each year, so 2040 is far enough.
const LAST_INSTANT = Date.UTC(2040, 0) * 1000;
const SEARCH_STEP = 28 * DAY;

const changesByZone = new Map<string, readonly ClockChange[]>([[UTC, []]]);
const midnightsByZone = new Map<string, readonly number[]>();

export function clockChanges(zone: string): readonly ClockChange[] {
  const changes = changesByZone.get(zone) ?? findChanges(zone);
  changesByZone.set(zone, changes);
  return changes;
}

function findChanges(zone: string): ClockChange[] {
  const offsetAt = (instant: number): number => zoneOffset(zone, BigInt(instant));
  const bisect = (low: number, high: number, before: number): number => {
    if (high - low <= MINUTE) return high;
    const middle = low + Math.floor((high - low) / MINUTE / 2) * MINUTE;
    return offsetAt(middle) === before ? bisect(middle, high, before) : bisect(low, middle, before);
  };
  const changes: ClockChange[] = [];
  for (let from = 0, offset = offsetAt(0); from < LAST_INSTANT; from += SEARCH_STEP) {
    const [before, after] = [offset, offsetAt(from + SEARCH_STEP)];
    if (after !== before) changes.push({ before, after, at: () => bisect(from, from + SEARCH_STEP, before) });
    offset = after;
  }
  return changes;
}

/** For each midnight that the zone's clock shows twice, how far before it the clock went back to. */
function repeatedMidnights(zone: string): readonly number[] {
  const found =
    midnightsByZone.get(zone) ??
    clockChanges(zone).flatMap(({ before, after, at }) => {
      const untilMidnight = after < before ? modulo(-(at() + after), DAY) : Infinity;
      return untilMidnight < before - after ? [untilMidnight] : [];
    });
  midnightsByZone.set(zone, found);
  return found;
}

/** Whether the zone's clock ever shows 00:00 twice on one date, as in Havana. Only such zones need the SQL for it. */
export function repeatsMidnight(zone: string): boolean {
  return repeatedMidnights(zone).length > 0;
}

/** Whether the clock ever goes back into the day before, as it did at 00:01 in Newfoundland. */
export function goesBackADay(zone: string): boolean {
  return repeatedMidnights(zone).some((untilMidnight) => untilMidnight > 0);
}

/** Whether the clock may change within two days of a time. Elsewhere each wall-clock time is exactly one instant. */
export function isNearClockChange(zone: string, micros: bigint): boolean {
  const margin = BigInt(2 * DAY);
  return zoneOffset(zone, micros - margin) !== zoneOffset(zone, micros + margin);
}
