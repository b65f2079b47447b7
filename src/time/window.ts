import { counted } from '../diagnostics/counted.js';
import { parse, SyntaxError as GrammarError } from '#grammar/window';
import { fail } from '../diagnostics/windrow-error.js';
import { type Duration, isZero, readDuration, type WrittenPart } from './duration.js';
import type { PeriodUnit } from './period-kind.js';
import { scaled } from './units.js';

export type Window = { readonly name: string; readonly description: string; readonly offset?: Duration } & (
  | { readonly kind: 'length' | 'next'; readonly length: Duration }
  | { readonly kind: 'all' }
  | { readonly kind: 'toDate'; readonly unit: PeriodUnit }
  | { readonly kind: 'last'; readonly count: number }
);

type WrittenWindow = { readonly offset?: WrittenPart[] } & (
  | { readonly kind: 'length' | 'next'; readonly length: WrittenPart[] }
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
  const offset = readDuration(written.offset);
  const description = `${window.description} offset by ${offset.description}`;
  return { ...window, offset, name: `${window.name}_offset_${offset.name}`, description };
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
      if (count < 1 || count > MOST_EVENTS) {
        fail(
          'invalid_window',
          `\`${text}\` must count from 1 to ${MOST_EVENTS} events.`,
          'For all of them, write `all`.',
        );
      }
      return { kind: 'last', count, name: `last_${count}`, description: counted(count, 'event', { grouped: false }) };
    }
    default: {
      const length = readDuration(written.length);
      if (isZero(length)) failEmpty(text);
      const { name, description } = length;
      return written.kind === 'next'
        ? { kind: 'next', length, name: `next_${name}`, description: `next ${description}` }
        : { kind: 'length', length, name, description };
    }
  }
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
