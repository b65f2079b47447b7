import { counted } from '../diagnostics/counted.js';
import { parse, SyntaxError as GrammarError } from '#grammar/window';
import { fail } from '../diagnostics/windrow-error.js';
import { businessDays, type Duration, isZero, readDuration, type WrittenPart } from './duration.js';
import type { PeriodUnit } from './period-kind.js';
import { type Holidays, scaled } from './units.js';

export type Window = { readonly name: string; readonly description: string; readonly offset?: Duration } & (
  | { readonly kind: 'length' | 'next' | 'upcoming'; readonly length: Duration }
  /** `next 5`, or without a count `next all`. */
  | { readonly kind: 'nextEvents'; readonly count?: number }
  | { readonly kind: 'all' }
  | { readonly kind: 'toDate'; readonly unit: PeriodUnit }
  | { readonly kind: 'last'; readonly count: number }
);

/** A number counts business days. */
type WrittenLength = WrittenPart[] | number;

type WrittenWindow = { readonly offset?: WrittenLength } & (
  | { readonly kind: 'length' | 'next' | 'upcoming'; readonly length: WrittenLength }
  | { readonly kind: 'nextEvents'; readonly count?: number }
  | { readonly kind: 'all' }
  | { readonly kind: 'toDate'; readonly letter: keyof typeof TO_DATE_UNITS }
  | { readonly kind: 'last'; readonly count: number }
);

const TO_DATE_UNITS = { w: 'week', m: 'month', q: 'quarter', y: 'year' } as const;
const MOST_EVENTS = 999_999;
const UNIT_HINT = 'The units are s, m, h, d, w, mo, q and y.';

export const ALL_TIME: Window = { kind: 'all', name: 'all', description: 'all time' };

export function parseWindow(text: string): Window {
  const hint = /^\s*\d+\s*$/.test(text)
    ? `Add a unit, as in \`${text.trim()}d\`. ${UNIT_HINT}`
    : `Write one such as \`14d\`, \`30d offset 7d\`, \`mtd\`, \`last 5\`, \`next 30d\` or \`all\`. ${UNIT_HINT}`;
  const written =
    parseAs<WrittenWindow>(text, 'Window') ?? fail('invalid_window', `\`${text}\` is not a window.`, hint);
  const window = withoutOffset(written, text);
  if (!written.offset) return window;
  const offset = readLength(written.offset);
  if (written.offset === 0) failEmpty(text);
  const description = `${window.description} offset by ${offset.description}`;
  return { ...window, offset, name: `${window.name}_offset_${offset.name}`, description };
}

/** Whether a window lies after its anchor. */
export function isForward({ kind }: Window): boolean {
  return kind === 'next' || kind === 'nextEvents' || kind === 'upcoming';
}

/** The window, with any business days in it passing over these holidays. */
export function withHolidays(window: Window, holidays: Holidays): Window {
  const observing = (length: Duration): Duration =>
    length.business ? { ...length, business: { ...length.business, holidays } } : length;
  const offset = window.offset?.business ? { ...window, offset: observing(window.offset) } : window;
  return 'length' in offset && offset.length.business ? { ...offset, length: observing(offset.length) } : offset;
}

/** A length of time with an optional sign, as in a frame's bound. */
export function parseSignedDuration(text: string): Duration {
  const { negative, parts } =
    parseAs<{ negative: boolean; parts: WrittenPart[] }>(text, 'SignedDuration') ??
    fail('invalid_window', `\`${text}\` is not a length of time.`, `Write one such as \`1d\`. ${UNIT_HINT}`);
  const duration = readDuration(parts);
  return negative ? { ...duration, ...scaled(duration, -1), name: `-${duration.name}` } : duration;
}

export function parseDuration(text: string): Duration {
  const duration = parseSignedDuration(text);
  if (isZero(duration) || duration.name.startsWith('-')) failEmpty(text);
  return duration;
}

function withoutOffset(written: WrittenWindow, text: string): Window {
  switch (written.kind) {
    case 'all':
      return ALL_TIME;
    case 'toDate': {
      const unit = TO_DATE_UNITS[written.letter];
      return { kind: 'toDate', unit, name: `${written.letter}td`, description: `${unit} to date` };
    }
    case 'last': {
      const { count } = written;
      return { kind: 'last', count, name: `last_${count}`, description: describeCount(count, text, 'all') };
    }
    case 'nextEvents': {
      const { kind, count } = written;
      const description = count === undefined ? 'all later time' : `next ${describeCount(count, text, 'next all')}`;
      return { kind, count, name: `next_${count ?? 'all'}`, description };
    }
    default: {
      const length = readLength(written.length);
      if (isZero(length)) failEmpty(text);
      const { name, description } = length;
      const { kind } = written;
      return kind === 'length'
        ? { kind, length, name, description }
        : { kind, length, name: `${kind}_${name}`, description: `${kind} ${description}` };
    }
  }
}

function readLength(written: WrittenLength): Duration {
  return typeof written === 'number' ? businessDays(written) : readDuration(written);
}

function describeCount(count: number, text: string, unlimited: string): string {
  if (count < 1 || count > MOST_EVENTS) {
    const hint = `For all of them, write \`${unlimited}\`.`;
    fail('invalid_window', `\`${text}\` must count from 1 to ${MOST_EVENTS} events.`, hint);
  }
  return counted(count, 'event', { grouped: false });
}

function failEmpty(text: string): never {
  fail('invalid_window', `\`${text}\` holds no time.`, 'Write a length above zero, such as `1d`.');
}

function parseAs<Result>(text: string, startRule: 'Window' | 'SignedDuration'): Result | undefined {
  try {
    return parse(text, { startRule }) as Result;
  } catch (error) {
    if (error instanceof GrammarError) return undefined;
    throw error;
  }
}
