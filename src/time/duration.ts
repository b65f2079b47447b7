import { fail } from '../diagnostics/windrow-error.js';
import { NO_HOLIDAYS } from './business-days.js';
import { added, DAY, ELAPSED_UNITS, fixedLength, NO_SHIFT, scaled, type Shift, type Unit, UNITS } from './units.js';
import { counted } from '../diagnostics/counted.js';

/** A length of time, with the units that it was written in. */
export interface Duration extends Shift {
  /** As it stands in column names: `14d`, `1h30m`. */
  readonly name: string;
  /** As it stands in descriptions: `14 days`. */
  readonly description: string;
}

export interface WrittenPart {
  readonly amount: string;
  readonly unit: Unit;
  /** From a clock such as `1:30:00`, whose zero fields are not named. */
  readonly clock?: boolean;
}

interface Part {
  readonly amount: number;
  readonly unit: Unit;
}

/** Keeps every length exact as a JavaScript number of microseconds. */
const MOST_YEARS = 250;
const MOST_BUSINESS_DAYS = 5000;

export function durationOf(amount: number, unit: Unit): Duration {
  return fromParts([{ amount, unit }]);
}

/** With no holidays, until the settings give some. */
export function businessDays(count: number): Duration {
  if (count > MOST_BUSINESS_DAYS)
    fail('limit_exceeded', `A window has at most ${MOST_BUSINESS_DAYS} business days.`, 'Write it in months or years.');
  const description = counted(count, 'business day', { grouped: false });
  return { ...NO_SHIFT, business: { count, holidays: NO_HOLIDAYS }, name: `${count}bd`, description };
}

export function readDuration(written: readonly WrittenPart[]): Duration {
  const parts = written.map(({ amount, unit }) => ({ amount: Number(amount), unit }));
  const whole = parts.filter(({ amount }, index) => Number.isInteger(amount) && (amount > 0 || !written[index]?.clock));
  const fractions = parts.filter(({ amount }) => !Number.isInteger(amount));
  const total = parts.reduce((sum, { amount, unit }) => added(sum, scaled(UNITS[unit].shift, amount)), NO_SHIFT);
  if (!(total.months / 12 + fixedLength(total) / (366 * DAY) <= MOST_YEARS)) {
    fail('limit_exceeded', `A length of time is at most ${MOST_YEARS} years.`, 'For no limit, use the window `all`.');
  }
  if (fractions.length === 0) return fromParts(whole);
  if (fractions.some(({ unit }) => UNITS[unit].shift.months > 0)) {
    fail('invalid_window', 'Months differ in length, so they take no fraction.', 'Write whole months or days.');
  }
  const calendar = whole.filter(({ unit }) => !ELAPSED_UNITS.includes(unit));
  const elapsed = Math.round(fixedLength(total) - fixedLength(fromParts(calendar)));
  return fromParts([...calendar, ...elapsedParts(elapsed)]);
}

function elapsedParts(micros: number): Part[] {
  let rest = micros;
  return ELAPSED_UNITS.flatMap((unit) => {
    const amount = Math.floor(rest / UNITS[unit].shift.micros);
    rest %= UNITS[unit].shift.micros;
    return amount > 0 ? [{ amount, unit }] : [];
  });
}

function fromParts(parts: readonly Part[]): Duration {
  return {
    ...parts.reduce((sum, { amount, unit }) => added(sum, scaled(UNITS[unit].shift, amount)), NO_SHIFT),
    name: parts.map(({ amount, unit }) => `${amount}${unit}`).join('') || '0s',
    description:
      parts.map(({ amount, unit }) => counted(amount, UNITS[unit].word, { grouped: false })).join(' ') || '0 seconds',
  };
}

export function isZero({ months, days, micros, business }: Shift): boolean {
  return months === 0 && days === 0 && micros === 0 && !business?.count;
}
