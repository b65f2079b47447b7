export const SECOND = 1_000_000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** The weekdays that are no business days. */
export interface Holidays {
  /** Equal for equal holidays. Without `days`, it names the table from which the SQL reads them. */
  readonly key: string;
  /** As days since 1970-01-01, in order. */
  readonly days?: readonly number[];
}

export interface BusinessDays {
  readonly count: number;
  readonly holidays: Holidays;
}

/** Calendar months, then calendar days, then elapsed microseconds. Each may be negative. */
export interface Shift {
  readonly months: number;
  readonly days: number;
  readonly micros: number;
  /** In place of all three. `added`, `fixedLength` and `lengthRange` leave it out. */
  readonly business?: BusinessDays;
}

export const NO_SHIFT: Shift = { months: 0, days: 0, micros: 0 };

export const UNITS = {
  y: { word: 'year', shift: { ...NO_SHIFT, months: 12 } },
  q: { word: 'quarter', shift: { ...NO_SHIFT, months: 3 } },
  mo: { word: 'month', shift: { ...NO_SHIFT, months: 1 } },
  w: { word: 'week', shift: { ...NO_SHIFT, days: 7 } },
  d: { word: 'day', shift: { ...NO_SHIFT, days: 1 } },
  h: { word: 'hour', shift: { ...NO_SHIFT, micros: HOUR } },
  m: { word: 'minute', shift: { ...NO_SHIFT, micros: MINUTE } },
  s: { word: 'second', shift: { ...NO_SHIFT, micros: SECOND } },
  ms: { word: 'millisecond', shift: { ...NO_SHIFT, micros: 1000 } },
  us: { word: 'microsecond', shift: { ...NO_SHIFT, micros: 1 } },
} as const;

export type Unit = keyof typeof UNITS;

export const ELAPSED_UNITS: readonly Unit[] = ['h', 'm', 's', 'ms', 'us'];

export function scaled({ months, days, micros, business }: Shift, factor: number): Shift {
  if (business) return { ...NO_SHIFT, business: { ...business, count: business.count * factor } };
  return { months: months * factor || 0, days: days * factor || 0, micros: micros * factor || 0 };
}

export function added(a: Shift, b: Shift): Shift {
  return { months: a.months + b.months, days: a.days + b.days, micros: a.micros + b.micros };
}

/** The length in microseconds where no clock changes, leaving out months. */
export function fixedLength({ days, micros }: Shift): number {
  return days * DAY + micros;
}

/** The least and the most microseconds that a shift can move a time where no clock changes. */
export function lengthRange(shift: Shift): readonly [number, number] {
  const years = Math.trunc(shift.months / 12);
  const months = shift.months % 12;
  const ends = [years * 365 + months * 28, years * 366 + months * 31].map((days) => days * DAY + fixedLength(shift));
  return [Math.min(...ends), Math.max(...ends)];
}

/** The remainder that has the divisor's sign, so that times before 1970 round down. */
export function modulo(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}
