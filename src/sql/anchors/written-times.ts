import { cast } from '../../expression/build.js';
import { atBoundary, atUtc, atWall, type Moment, timestampLiteral, today } from '../../expression/clock.js';
import type { WrittenTime } from '../../time/written-time.js';

export function momentAt(time: WrittenTime, zone: string): Moment {
  if (time.kind === 'today') return atBoundary(cast(today(zone), 'TIMESTAMP'), zone);
  const literal = timestampLiteral(time.micros);
  if (time.kind === 'date') return atBoundary(literal, zone);
  // A time in the skipped hour moves forward before anything is counted from it.
  return atUtc(time.kind === 'wall' ? atWall(literal, zone).utc : literal, zone);
}

export function isDate({ kind }: WrittenTime): boolean {
  return kind === 'date' || kind === 'today';
}
