import { fail } from '../diagnostics/windrow-error.js';
import { DAY, MINUTE } from './units.js';

/** A time as a spec writes it. */
export type WrittenTime =
  | { readonly kind: 'today' }
  | {
      /** A `date` or a `wall` time is on the spec's clock. An `instant` had an offset, and is now in UTC. */
      readonly kind: 'date' | 'wall' | 'instant';
      /** Microseconds since 1970-01-01 00:00. */
      readonly micros: bigint;
    };

const ISO_TIME =
  /^(\d{4})-(\d\d?)-(\d\d?)(?:[ T](\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,6})0*)?)? ?(Z|UTC|([+-])(\d\d)(?::?(\d\d))?)?)?$/i;
const DAY_MILLIS = DAY / 1000;

export function parseTime(text: string): WrittenTime {
  if (text.trim().toLowerCase() === 'today') return { kind: 'today' };
  const [, year, month, day, hour, minute, second, fraction = '', zone, sign, zoneHours, zoneMinutes] =
    ISO_TIME.exec(text.trim()) ??
    fail('invalid_time', `\`${text}\` is not a date or time.`, 'Write `2024-06-01`, `2024-06-01 12:30:00` or `today`.');
  const days = epochDay(Number(year), Number(month), Number(day));
  const [hours = 0, minutes = 0, seconds = 0] = [hour, minute, second].map((part) => Number(part ?? 0));
  if (days === undefined || hours > 23 || minutes > 59 || seconds > 59 || Number(zoneHours ?? 0) > 18) {
    fail('invalid_time', `There is no ${text} in the calendar.`, 'The order is year, month, day, on a 24-hour clock.');
  }
  const offset = (sign === '-' ? -1 : 1) * (Number(zoneHours ?? 0) * 60 + Number(zoneMinutes ?? 0));
  const withinDay = (hours * 60 + minutes - offset) * MINUTE + seconds * 1e6 + Number(fraction.padEnd(6, '0'));
  const kind = zone ? 'instant' : hour ? 'wall' : 'date';
  return { kind, micros: BigInt(days) * BigInt(DAY) + BigInt(withinDay) };
}

/** Days since 1970-01-01, or undefined for a date that the years 1 to 9999 do not have. */
export function epochDay(year: number, month: number, day: number): number | undefined {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  const exists = date.getUTCFullYear() === year && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists && year >= 1 && year <= 9999 ? date.getTime() / DAY_MILLIS : undefined;
}

export function dateOfEpochDay(days: number): { year: number; month: number; day: number } {
  const date = new Date(days * DAY_MILLIS);
  return { year: date.getUTCFullYear(), month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

export function epochDayOf(micros: bigint): number {
  const day = BigInt(DAY);
  return Number((micros - (((micros % day) + day) % day)) / day);
}

export function formatDate(days: number): string {
  return new Date(days * DAY_MILLIS).toISOString().replace(/T.*/, '').replace(/^\+0*/, '');
}

/** ISO text with a space, as short as it can be: a midnight is just its date. */
export function formatTime(micros: bigint): string {
  const days = epochDayOf(micros);
  const withinDay = Number(micros - BigInt(days) * BigInt(DAY));
  if (withinDay === 0) return formatDate(days);
  const clock = new Date(Math.floor(withinDay / 1000)).toISOString().slice(11, 19);
  const fraction = `.${String(withinDay % 1e6).padStart(6, '0')}`.replace(/\.?0*$/, '');
  return `${formatDate(days)} ${clock}${fraction}`;
}
