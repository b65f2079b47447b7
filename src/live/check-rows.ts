import { printable } from '../diagnostics/excerpt.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { type ColumnType, parseType, type ScalarType } from '../engines/duckdb/column-type.js';
import { isRecord } from '../spec/records.js';
import type { Column } from '../spec/source-request.js';
import { DAY } from '../time/units.js';
import { formatTime, parseTime } from '../time/written-time.js';
import { zoneOffset } from '../time/zone.js';
import { isFloat, isInteger, type Json } from './values.js';

/** A number of a JSON text with more digits than a JavaScript number keeps. */
export class Numeral {
  constructor(readonly text: string) {}
}

/** A row's values by column, as DuckDB will read them. One that was left out is undefined. */
export type CheckedRow = (Json | undefined)[];

/** Gives undefined for a value that the type cannot hold. */
type Reader = (value: unknown) => Json | undefined;

/** Checks rows against some columns, whose names match in any letter case. Times without an offset are in `zone`. */
export function rowChecker(
  columns: readonly Column[],
  zone: string,
): (rows: unknown, required: readonly string[]) => CheckedRow[] {
  const readers = columns.map(({ name, type }, index) => ({
    name,
    type,
    index,
    read: readerOf(parseType(type), zone),
  }));
  const byName = new Map(readers.flatMap((one) => [[one.name.toLowerCase(), one] as const, [one.name, one] as const]));
  const names = columns.map(({ name }) => name);
  const checkRow = (row: unknown, at: number, required: readonly string[]): CheckedRow => {
    if (!isRecord(row)) fail('invalid_value', `rows[${at}] is ${shown(row)}, not an object.`);
    const checked: CheckedRow = [];
    for (const key of Object.keys(row)) {
      const value = row[key];
      if (value === undefined) continue;
      const { name, type, index, read } =
        byName.get(key) ??
        byName.get(key.toLowerCase()) ??
        fail(
          'unknown_column',
          `rows[${at}] has the unknown column ${shown(key)}.`,
          suggest(key.slice(0, 99), names, 'columns'),
        );
      if (checked[index] !== undefined) fail('duplicate_name', `rows[${at}] has the column \`${name}\` twice.`);
      checked[index] = read(value);
      if (checked[index] === undefined)
        fail(
          'type_mismatch',
          `rows[${at}] has ${shown(value)} in the column \`${name}\`, which is ${type}.`,
          hintFor(type, value),
        );
    }
    const missing = required.find((name) => checked[byName.get(name.toLowerCase())?.index ?? -1] === undefined);
    if (missing !== undefined) fail('missing_key', `rows[${at}] lacks the column \`${missing}\`.`);
    return checked;
  };
  return (rows, required) => {
    if (!Array.isArray(rows)) fail('invalid_argument', '`rows` must be a list of objects.');
    return Array.from(rows, (row, at) => checkRow(row, at, required));
  };
}

function shown(value: unknown): string {
  if (value instanceof Numeral) return value.text.slice(0, 60);
  if (typeof value === 'object' && value)
    return Array.isArray(value) ? 'a list' : value instanceof Date ? 'a Date' : 'an object';
  return printable(typeof value === 'string' ? JSON.stringify(value.slice(0, 60)) : String(value));
}

function hintFor(type: string, value: unknown): string | undefined {
  if (type === 'DATE') return 'Write a date such as "2024-06-01".';
  if (type.startsWith('TIMESTAMP')) return 'Write a time such as "2024-06-01T12:30:00".';
  if (type === 'BLOB') return 'Write ASCII text, with \\xFF for any other byte and \\x5C for a backslash.';
  const isRounded = typeof value === 'number' && Number.isInteger(value) && !Number.isSafeInteger(value);
  return isRounded ? 'A number of that size may have lost digits. Give it as a bigint or as text.' : undefined;
}

function readerOf(type: ColumnType, zone: string): Reader {
  const read = type.kind === 'scalar' ? scalarReader(type, zone) : nestedReader(type, zone);
  return (value) => (value === null || value === undefined ? null : read(value));
}

function nestedReader(type: Exclude<ColumnType, ScalarType>, zone: string): Reader {
  const whole = (entries: (readonly [string, Json | undefined])[]): Json | undefined =>
    entries.some(([, value]) => value === undefined) ? undefined : (Object.fromEntries(entries) as Json);
  if (type.kind === 'list') {
    const read = readerOf(type.item, zone);
    return (value) => {
      const items = Array.isArray(value) ? Array.from(value, read) : undefined;
      return items?.includes(undefined) ? undefined : (items as Json);
    };
  }
  const isObject = (value: unknown): value is Record<string, unknown> =>
    isRecord(value) && !(value instanceof Numeral || value instanceof Date);
  if (type.kind === 'map') {
    const read = readerOf(type.value, zone);
    return (value) =>
      isObject(value) ? whole(Object.entries(value).map(([key, item]) => [key, read(item)])) : undefined;
  }
  const fields = type.fields.map(({ name, type }) => ({ name, read: readerOf(type, zone) }));
  return (value) => {
    if (!isObject(value)) return undefined;
    const given = new Map(Object.entries(value).map(([key, item]) => [key.toLowerCase(), item]));
    if (fields.filter(({ name }) => given.has(name.toLowerCase())).length < Object.keys(value).length) return undefined;
    return whole(fields.map(({ name, read }) => [name, read(given.get(name.toLowerCase()))]));
  };
}

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

function scalarReader(type: ScalarType, zone: string): Reader {
  const { name } = type;
  if (isInteger(type)) return integerReader(name);
  if (isFloat(type)) return name === 'FLOAT' ? readSingle : readFloat;
  if (name === 'DECIMAL') return decimalReader(Number(type.arguments[0]), Number(type.arguments[1]));
  if (name === 'DATE' || name.startsWith('TIMESTAMP')) return timeReader(name, zone);
  if (name === 'JSON') return (value) => jsonText(value);
  if (name === 'BOOLEAN') return (value) => (typeof value === 'boolean' ? value : undefined);
  if (name === 'UUID')
    return (value) => (typeof value === 'string' && UUID.test(value) ? value.toLowerCase() : undefined);
  const fits = textTest(type);
  return (value) => (typeof value === 'string' && !/\p{Cs}/u.test(value) && fits(value) ? value : undefined);
}

function textTest({ name, arguments: members }: ScalarType): (text: string) => boolean {
  if (name === 'ENUM') return (text) => members.includes(`'${text.replaceAll("'", "''")}'`);
  if (name === 'BLOB') return (text) => !/[\x80-\uffff]|\\(?!x[\dA-Fa-f]{2})/.test(text);
  if (name === 'TIME') return (text) => /^(([01]?\d|2[0-3])(:[0-5]\d){1,2}(\.\d+)?|24:00(:00)?)$/.test(text);
  return () => true;
}

/** The text of a value for a JSON column. */
function jsonText(value: unknown, depth = 0): string | undefined {
  if (value instanceof Numeral) return value.text;
  if (typeof value === 'bigint') return String(value);
  if (typeof value === 'string') return /\p{Cs}/u.test(value) ? undefined : JSON.stringify(value);
  if (typeof value === 'number' && !Number.isFinite(value)) return undefined;
  if (typeof value !== 'object' || value === null || value instanceof Date) return JSON.stringify(value);
  if (depth > DEEPEST_JSON) return undefined;
  const isList = Array.isArray(value);
  const items = (isList ? Array.from(value, (item) => [item as unknown]) : Object.entries(value)).map((entry) =>
    entry.map((part) => jsonText(part, depth + 1)),
  );
  if (items.flat().includes(undefined)) return undefined;
  const text = items.map((entry) => entry.join(':')).join();
  return isList ? `[${text}]` : `{${text}}`;
}

const DEEPEST_JSON = 200;

const BITS: Readonly<Record<string, number>> = { TINYINT: 8, SMALLINT: 16, INTEGER: 32, BIGINT: 64, HUGEINT: 128 };

function integerReader(name: string): Reader {
  const bits = BigInt(BITS[name.replace(/^U/, '')] ?? 64);
  const [least, limit] = name.startsWith('U') ? [0n, 1n << bits] : [-1n << (bits - 1n), 1n << (bits - 1n)];
  const [low, high] = [Number(least), Number(limit)];
  return (value) => {
    if (typeof value === 'number')
      return Number.isSafeInteger(value) && value >= low && value < high ? value : undefined;
    const text = value instanceof Numeral ? value.text : typeof value === 'bigint' ? String(value) : value;
    if (typeof text !== 'string' || !/^-?[1-9]\d{0,38}$|^0$/.test(text)) return undefined;
    if (BigInt(text) < least || BigInt(text) >= limit) return undefined;
    // Text stands only for what a number cannot hold.
    return !Number.isSafeInteger(Number(text)) ? text : typeof value === 'string' ? undefined : Number(text);
  };
}

function readFloat(value: unknown): Json | undefined {
  if (typeof value === 'number') return Number.isFinite(value) ? value : String(value);
  if (typeof value === 'bigint') return readFloat(Number(value));
  if (value instanceof Numeral) return readFloat(Number(value.text));
  return value === 'NaN' || value === 'Infinity' || value === '-Infinity' ? value : undefined;
}

function readSingle(value: unknown): Json | undefined {
  const read = readFloat(value);
  return typeof read === 'number' && !Number.isFinite(Math.fround(read)) ? undefined : read;
}

function decimalReader(width: number, scale: number): Reader {
  const fits = new RegExp(`^-?(?=\\d)0*\\d{0,${width - scale}}(\\.\\d{0,${scale}}0*)?$`);
  const read: Reader = (value) => {
    if (value instanceof Numeral) return read(value.text) ?? read(Number(value.text));
    if (typeof value !== 'number') {
      const text = typeof value === 'bigint' ? String(value) : value;
      return typeof text === 'string' && text.length < 100 && fits.test(text) ? text : undefined;
    }
    if (!(Math.abs(value) <= Number.MAX_SAFE_INTEGER)) return undefined;
    // 0.1 + 0.2 is 0.30, but 0.305 is not.
    const rounded = value.toFixed(scale);
    return (
      read(String(value)) ?? (Math.abs(Number(rounded) - value) <= 1e-15 * Math.abs(value) ? read(rounded) : undefined)
    );
  };
  return read;
}

/** Most times are spelt like this, and need no more than this check. Days after the 28th take the long way. */
const USUAL_TIME =
  /^[12]\d{3}-(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,9})?Z?$/;

function timeReader(name: string, zone: string): Reader {
  const isZoned = name === 'TIMESTAMP WITH TIME ZONE';
  return (value) => {
    const text = value instanceof Date && !Number.isNaN(value.getTime()) ? value.toISOString() : value;
    if (typeof text !== 'string' || text.length > 50) return undefined;
    if (text === 'infinity' || text === '-infinity') return text;
    if (name !== 'DATE' && USUAL_TIME.test(text) && text.endsWith('Z') === isZoned) return text;
    const time = readTime(text);
    if (!time) return undefined;
    const { kind, micros } = time;
    if (name === 'DATE') return micros % BigInt(DAY) === 0n ? formatTime(micros) : undefined;
    if (!isZoned && kind === 'wall' && /\.\d{7}/.test(text)) return text;
    if (!isZoned) return formatTime(kind === 'instant' ? wallAt(zone, micros) : micros);
    const utc = formatTime(kind === 'instant' ? micros : instantAt(zone, micros));
    return utc.includes(':') ? `${utc}Z` : `${utc} 00:00:00Z`;
  };
}

export function readTime(text: string): { kind: 'date' | 'wall' | 'instant'; micros: bigint } | undefined {
  try {
    const time = parseTime(text.replace(/(\.\d{6})\d+/, '$1'));
    return time.kind === 'today' ? undefined : time;
  } catch (error) {
    if (error instanceof WindrowError) return undefined;
    throw error;
  }
}

export function wallAt(zone: string, instant: bigint): bigint {
  return instant + BigInt(zoneOffset(zone, instant));
}

/** A skipped time moves forward, and a repeated one is the later. */
function instantAt(zone: string, wall: bigint): bigint {
  const byOffsetAt = (days: number): bigint => wall - BigInt(zoneOffset(zone, wall + BigInt(days * DAY)));
  return wallAt(zone, byOffsetAt(1)) === wall ? byOffsetAt(1) : byOffsetAt(-1);
}
