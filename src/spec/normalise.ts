import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { SizeCounter } from './limits.js';
import { type CompilableQuery, inlineQuery } from './inline-query.js';
import { origins } from './origin.js';
import { isRecord, type UnknownRecord } from './records.js';

export interface Normalised {
  readonly value: unknown;
  readonly problems: readonly Problem[];
}

export const RESERVED_KEY: Problem = {
  code: 'invalid_value',
  message: '`__proto__` cannot be a key or a name.',
  hint: 'Choose another name.',
};

/** A deep copy made of JSON values only: dates, periods and queries become the text that a spec file would hold. */
export function normalise(input: unknown): Normalised {
  const size = new SizeCounter();
  const problems: Problem[] = [];

  function copy(given: unknown, path: SpecPath): unknown {
    const value = simplify(given, path);
    const excess = size.add(path.length, typeof value === 'string' ? value.length : 0);
    if (excess) throw new WindrowError(excess);
    if (Array.isArray(value)) return Array.from(value, (item, index) => copy(item, [...path, index]) ?? null);
    return isRecord(value) ? copyEntries(value, path) : value;
  }

  function copyEntries(record: UnknownRecord, path: SpecPath): UnknownRecord {
    const result: UnknownRecord = {};
    for (const [key, value] of Object.entries(record)) {
      if (key === '__proto__') problems.push({ ...RESERVED_KEY, place: { path: [...path, key], onKey: true } });
      else if (value !== undefined) result[key] = copy(value, [...path, key]);
    }
    // A nested spec keeps the file that it was read from.
    const origin = path.at(-1) === 'spec' && origins.get(record);
    if (origin) origins.set(result, origin);
    return result;
  }

  return { value: copy(input, []), problems };
}

function simplify(value: unknown, path: SpecPath): unknown {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (!isRecord(value)) return value;
  const key = path.findLast((step) => typeof step === 'string');
  if (key === 'source' && isQuery(value)) return { sql: inlineQuery(value) };
  if (key === 'panel' && isPanel(value)) return value.toPanel();
  // Elsewhere `smvTime` may be a column's or a feature's name.
  const holdsTime = (key === 'from' || key === 'to' || key === 'as_of') && !path.includes('features');
  return holdsTime && typeof value.smvTime === 'string' ? value.smvTime : value;
}

function isQuery(value: object): value is CompilableQuery {
  return 'compile' in value && typeof value.compile === 'function';
}

function isPanel(value: object): value is { toPanel(): unknown } {
  return 'toPanel' in value && typeof value.toPanel === 'function';
}
