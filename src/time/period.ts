import { fail } from '../diagnostics/windrow-error.js';
import { cellAt } from './grid.js';
import {
  codePrefix,
  gridOfPeriods,
  parseWeekday,
  type PeriodKind,
  periodKind,
  typeName,
  type Weekday,
  WEEKDAYS,
} from './period-kind.js';
import { DAY } from './units.js';
import { epochDay, formatDate } from './written-time.js';

/** A day, week, month, quarter or year of the calendar. */
export abstract class Period {
  /** `day`, `week`, `week_start_on_Sunday`, `month`, `quarter` or `year`. */
  readonly timeType: string;
  /** Counts from the period that holds 1970-01-01. */
  readonly timeIndex: number;
  /** The code that a panel writes, such as `M201201`. */
  readonly smvTime: string;
  readonly timeLabel: string;
  /** The first day, as ISO text. */
  readonly startDate: string;

  protected constructor(kind: PeriodKind, year: number, month: number, day: number) {
    const inside =
      epochDay(year, month, day) ??
      fail('invalid_time', `There is no such ${kind.unit}: year ${year}, month ${month}, day ${day}.`);
    const grid = gridOfPeriods(kind);
    this.timeType = typeName(kind);
    this.timeIndex = cellAt(grid, BigInt(inside) * BigInt(DAY));
    this.startDate = formatDate(kind.unit === 'week' ? this.timeIndex * grid.step + grid.phase : inside);
    const yearText = this.startDate.slice(0, 4);
    const quarter = (month + 2) / 3;
    this.timeLabel = {
      day: this.startDate,
      week: `Week of ${this.startDate}`,
      month: this.startDate.slice(0, 7),
      quarter: `${yearText}-Q${quarter}`,
      year: yearText,
    }[kind.unit];
    const digits = kind.unit === 'quarter' ? `${yearText}0${quarter}` : this.timeLabel.replace(/\D/g, '');
    this.smvTime = codePrefix(kind) + digits;
  }

  toString(): string {
    return this.smvTime;
  }
}

export class Day extends Period {
  constructor(year: number, month: number, day: number) {
    super(periodKind('day'), year, month, day);
  }
}

/** The week that holds a date. */
export class Week extends Period {
  constructor(year: number, month: number, day: number, weekStart: Weekday = 'Monday') {
    super(periodKind('week', parseWeekday(weekStart)), year, month, day);
  }
}

export class Month extends Period {
  constructor(year: number, month: number) {
    super(periodKind('month'), year, month, 1);
  }
}

export class Quarter extends Period {
  constructor(year: number, quarter: number) {
    if (![1, 2, 3, 4].includes(quarter))
      fail('invalid_time', `There is no quarter ${quarter}.`, 'They run from 1 to 4.');
    super(periodKind('quarter'), year, quarter * 3 - 2, 1);
  }
}

export class Year extends Period {
  constructor(year: number) {
    super(periodKind('year'), year, 1, 1);
  }
}

const CODE = /^(?:([DW])(?:(?<=W)\(([1-7])\))?(\d{4})(\d\d)(\d\d)|([MQ])(\d{4})(\d\d)|Y(\d{4}))$/;

/** The kind of period that a code names, or undefined for text that is no code. */
export function kindOfCode(code: string): PeriodKind | undefined {
  const match = CODE.exec(code);
  if (!match) return undefined;
  const unit = ({ D: 'day', W: 'week', M: 'month', Q: 'quarter' } as const)[code.charAt(0)] ?? 'year';
  return periodKind(unit, WEEKDAYS[Number(match[2] ?? 1) - 1]);
}

/** Reads a code such as `M201201` or `W(7)20120101`. */
export function parsePeriod(code: string): Period {
  const { unit, weekStart } =
    kindOfCode(code) ??
    fail(
      'invalid_time',
      `\`${code}\` is not a period code.`,
      'Codes look like D20120102, W20120102, M201201, Q201201 and Y2012.',
    );
  const [year = 0, part = 0, day = 0] = (code.replace(/^\D(\(.\))?/, '').match(/^\d{4}|\d\d/g) ?? []).map(Number);
  if (unit === 'day') return new Day(year, part, day);
  if (unit === 'week') return new Week(year, part, day, weekStart);
  if (unit === 'month') return new Month(year, part);
  return unit === 'quarter' ? new Quarter(year, part) : new Year(year);
}

/** The periods from one to another, both included. It can stand as a spec's `panel`. */
export class TimePanel {
  constructor(
    readonly from: Period,
    readonly to: Period,
  ) {
    if (from.timeType !== to.timeType) {
      fail(
        'invalid_time',
        `${from.smvTime} and ${to.smvTime} are periods of different units.`,
        'Give both ends the same unit.',
      );
    }
    if (from.timeIndex > to.timeIndex) {
      fail('invalid_time', `${from.smvTime} is after ${to.smvTime}.`, 'Put the earlier period first.');
    }
  }

  toPanel(): { from: string; to: string } {
    return { from: this.from.smvTime, to: this.to.smvTime };
  }
}
