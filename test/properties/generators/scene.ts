import { DAY, floorTo, HOUR, MINUTE } from '../../reference/calendar.js';
import type { TimeColumn } from '../../reference/spec.js';
import { parseTime, Time, type TimeType } from '../../reference/values.js';
import { Zone } from '../../reference/zone.js';
import type { Dice } from './dice.js';

/** Places where time arithmetic goes wrong: month ends, the epoch, and each kind of clock change. */
const PLAIN_PIVOTS = ['2024-03-31', '2024-02-29', '2024-01-01', '2023-05-31', '1970-01-01', '1969-12-01', '1948-07-15'];
const ZONED_PIVOTS = [
  ['America/New_York', '2024-03-10 02:00:00'],
  ['America/New_York', '2024-11-03 01:00:00'],
  ['America/New_York', '1969-10-26 01:00:00'],
  ['Europe/Prague', '2024-03-31 02:00:00'],
  ['Europe/Prague', '2021-10-31 02:00:00'],
  ['America/Sao_Paulo', '2018-11-04 00:00:00'],
  ['America/Sao_Paulo', '2018-02-17 23:00:00'],
  ['America/Havana', '2023-11-05 00:00:00'],
  ['America/Havana', '2020-11-01 00:00:00'],
  ['Atlantic/Azores', '2024-10-27 00:00:00'],
  ['Atlantic/Azores', '2024-03-31 00:00:00'],
  ['America/Asuncion', '2023-10-01 00:00:00'],
  ['America/St_Johns', '2009-11-01 00:00:00'],
  ['Australia/Lord_Howe', '2023-10-01 02:00:00'],
  ['Asia/Kolkata', '1970-01-01 00:00:00'],
] as const;

const TIME_TYPES = ['DATE', 'TIMESTAMP', 'TIMESTAMP', 'TIMESTAMPTZ', 'TIMESTAMPTZ'] as const;

/** What all parts of one case have in common. */
export class Scene {
  readonly zone: Zone;
  /** The wall-clock reading that anchors and events gather around. */
  readonly pivot: number;
  readonly typed: boolean;
  private readonly midnightsOnly: boolean;

  /** A busy scene has one entity with so many events that strategies for large inputs take effect. */
  constructor(
    readonly dice: Dice,
    readonly busy = false,
  ) {
    const [zone, pivot] = dice.chance(0.5) ? ['UTC', dice.pick(PLAIN_PIVOTS)] : dice.pick(ZONED_PIVOTS);
    this.zone = new Zone(zone);
    this.pivot = parseTime(pivot).micros;
    this.typed = dice.chance(0.75);
    this.midnightsOnly = dice.chance(0.3);
  }

  timeType(): TimeType {
    return this.dice.pick(TIME_TYPES);
  }

  /** Declares the type where the compiler needs it, and now and then where it does not. */
  timeColumn(column: string, type: TimeType): TimeColumn {
    const needed = !this.typed && this.zone.name !== 'UTC';
    return needed || this.dice.chance(0.1) ? { column, type } : column;
  }

  timeAt(instant: number, type: TimeType): Time {
    if (type === 'TIMESTAMPTZ') return new Time(type, instant);
    const wall = this.zone.wallOf(instant);
    return new Time(type, type === 'DATE' ? floorTo(wall, DAY) : wall);
  }

  /** Whole days from the pivot, so that a window's edge often falls on the clock change. */
  anchorTime(type: TimeType): Time {
    const { dice, zone } = this;
    const day = this.pivot + dice.pick([0, 0, 0, 1, 1, 2, 3, 7, 8, 30, 31, -1, -2, -7]) * DAY;
    const onMidnight = type === 'DATE' || this.midnightsOnly;
    const shift = dice.pick([0, 0, 1, -1, 15 * MINUTE, 30 * MINUTE, HOUR, -HOUR, dice.integer(0, DAY)]);
    if (type === 'TIMESTAMPTZ') {
      return new Time(type, onMidnight ? zone.instantOf(floorTo(day, DAY)) : zone.instantOf(day) + shift);
    }
    return new Time(type, onMidnight ? floorTo(day, DAY) : day + shift);
  }
}
