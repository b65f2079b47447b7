import { IANAZone } from 'luxon';
import { addCalendar, DAY, floorTo, type Length, MINUTE } from './calendar.js';
import type { Time } from './values.js';

/** A point in time, with the wall-clock reading that calendar arithmetic starts from. */
export interface Moment {
  wall: number;
  instant: number;
}

const offsets = new Map<string, number>();

export class Zone {
  constructor(readonly name = 'UTC') {}

  wallOf(instant: number): number {
    return instant + this.offsetAt(instant);
  }

  /** A skipped reading moves forward, and a repeated one is the later. */
  instantOf(wall: number): number {
    const after = this.offsetAt(wall + DAY);
    return wall - (this.offsetAt(wall - after) === after ? after : this.offsetAt(wall - DAY));
  }

  /** As `instantOf`, except that a day starts at the first of two midnights. */
  boundaryAt(wall: number): number {
    const earlier = wall - this.offsetAt(wall - DAY);
    return wall === floorTo(wall, DAY) && this.wallOf(earlier) === wall ? earlier : this.instantOf(wall);
  }

  atInstant(instant: number): Moment {
    return { wall: this.wallOf(instant), instant };
  }

  /** Keeps the reading even where the clocks skip it, as dates and grid boundaries do. */
  atWall(wall: number): Moment {
    return { wall, instant: this.boundaryAt(wall) };
  }

  momentOf({ type, micros }: Time): Moment {
    if (type === 'DATE') return this.atWall(micros);
    return this.atInstant(type === 'TIMESTAMP' ? this.instantOf(micros) : micros);
  }

  /** Calendar parts move the wall clock, which is resolved once; elapsed parts then move the instant. */
  shift(from: Moment, ...lengths: Length[]): number {
    const onCalendar = lengths.some(({ months, days, businessDays }) => months || days || businessDays);
    const base = onCalendar ? this.boundaryAt(lengths.reduce(addCalendar, from.wall)) : from.instant;
    return lengths.reduce((instant, { elapsed }) => instant + elapsed, base);
  }

  // Looking up an offset is slow, and clocks change on a quarter of an hour, except in Newfoundland.
  private offsetAt(instant: number): number {
    if (this.name === 'UTC' || !Number.isFinite(instant)) return 0;
    const millis = floorTo(instant, this.name === 'America/St_Johns' ? MINUTE : 15 * MINUTE) / 1000;
    const key = `${this.name} ${millis}`;
    const offset = offsets.get(key) ?? IANAZone.create(this.name).offset(millis) * MINUTE;
    offsets.set(key, offset);
    return offset;
  }
}
