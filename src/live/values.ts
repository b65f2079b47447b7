import {
  DuckDBArrayValue,
  DuckDBDateValue,
  DuckDBDecimalValue,
  DuckDBListValue,
  DuckDBMapValue,
  DuckDBStructValue,
  DuckDBTimestampMillisecondsValue,
  DuckDBTimestampNanosecondsValue,
  DuckDBTimestampSecondsValue,
  DuckDBTimestampTZValue,
  DuckDBTimestampValue,
  type DuckDBValue,
} from '@duckdb/node-api';
import type { ColumnType, ScalarType } from '../engines/duckdb/column-type.js';

/** Exact: a number where one can hold it, and otherwise a bigint. So equal integers are identical. */
export type Integer = number | bigint;

/** A value of DuckDB's, held without loss. Decimals and times are integers, structs are arrays, and the rest text. */
export type Value = null | boolean | Integer | string | readonly Value[];

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

export function integer(value: bigint): Integer {
  const number = Number(value);
  return Number.isSafeInteger(number) ? number : value;
}

export function addIntegers(a: Integer, b: Integer): Integer {
  if (typeof a === 'number' && typeof b === 'number' && Number.isSafeInteger(a + b)) return a + b;
  return integer(BigInt(a) + BigInt(b));
}

export function isInteger(type: ColumnType): boolean {
  return type.kind === 'scalar' && /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/.test(type.name);
}

export function isFloat(type: ColumnType): boolean {
  return type.kind === 'scalar' && (type.name === 'DOUBLE' || type.name === 'FLOAT');
}

export function scaleOf(type: ColumnType): number | undefined {
  return isInteger(type)
    ? 0
    : type.kind === 'scalar' && type.name === 'DECIMAL'
      ? Number(type.arguments[1])
      : undefined;
}

/** Whether `compare` and `keyOf` treat the type's values as DuckDB does. */
export function isComparable(type: ColumnType): boolean {
  if (type.kind === 'struct') return type.fields.every((field) => isComparable(field.type));
  if (type.kind !== 'scalar') return type.kind === 'list' && isComparable(type.item);
  return isInteger(type) || /^(BOOLEAN|DOUBLE|FLOAT|DECIMAL|VARCHAR|UUID|DATE|TIME|TIMESTAMP.*)$/.test(type.name);
}

/** NaN sorts after every number, NULL after everything, and text by code point. */
export function compare(a: Value, b: Value): number {
  if (a === b) return 0;
  if (a === null || b === null) return a === null ? 1 : -1;
  if (typeof a === 'string') return compareText(a, b as string);
  if (typeof a !== 'object') return a < b ? -1 : a > b ? 1 : Number(a !== a) - Number(b !== b);
  const others = b as readonly Value[];
  for (let at = 0; at < a.length && at < others.length; at++) {
    const order = compare(a[at] ?? null, others[at] ?? null);
    if (order !== 0) return order;
  }
  return a.length - others.length;
}

function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a.charCodeAt(at) === b.charCodeAt(at)) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** The same for equal values of one type, and fit for a Map. */
export function keyOf(value: Value): Value {
  const text = (item: Value): string =>
    typeof item === 'string'
      ? JSON.stringify(item)
      : typeof item === 'object' && item
        ? `[${item.map(text).join()}]`
        : String(item);
  return typeof value === 'object' && value ? text(value) : value;
}

export function fromDuckDb(value: DuckDBValue): Value {
  if (typeof value === 'bigint') return integer(value);
  if (value === null || typeof value !== 'object') return value;
  if (value instanceof DuckDBTimestampValue || value instanceof DuckDBTimestampTZValue) return integer(value.micros);
  if (value instanceof DuckDBStructValue) return Object.values(value.entries).map(fromDuckDb);
  if (value instanceof DuckDBDecimalValue) return integer(value.value);
  if (value instanceof DuckDBDateValue) return value.days;
  if (value instanceof DuckDBListValue || value instanceof DuckDBArrayValue) return value.items.map(fromDuckDb);
  if (value instanceof DuckDBMapValue) return value.entries.map((entry) => [entry.key, entry.value].map(fromDuckDb));
  if (value instanceof DuckDBTimestampSecondsValue) return integer(value.seconds);
  if (value instanceof DuckDBTimestampMillisecondsValue) return integer(value.millis);
  return value instanceof DuckDBTimestampNanosecondsValue ? integer(value.nanos) : value.toString();
}

/** Writes values of a type as JSON that DuckDB reads back exactly. */
export function jsonWriter(type: ColumnType): (value: Value) => Json {
  const write = type.kind === 'scalar' ? scalarWriter(type) : nestedWriter(type);
  return (value) => (value === null ? null : write(value as never));
}

function nestedWriter(type: Exclude<ColumnType, ScalarType>): (items: readonly Value[]) => Json {
  if (type.kind === 'list') {
    const write = jsonWriter(type.item);
    return (items) => items.map(write);
  }
  if (type.kind === 'map') {
    const [key, value] = [jsonWriter(type.key), jsonWriter(type.value)];
    return (entries) =>
      Object.fromEntries((entries as [Value, Value][]).map((entry) => [key(entry[0]) as string, value(entry[1])]));
  }
  const fields = type.fields.map(({ name, type }) => ({ name, write: jsonWriter(type) }));
  return (items) => Object.fromEntries(fields.map(({ name, write }, at) => [name, write(items[at] ?? null)]));
}

const TIMES: Readonly<Record<string, new (count: bigint) => { toString(): string }>> = {
  TIMESTAMP: DuckDBTimestampValue,
  // A time without an offset is read in the session's zone, which is UTC.
  'TIMESTAMP WITH TIME ZONE': DuckDBTimestampValue,
  TIMESTAMP_S: DuckDBTimestampSecondsValue,
  TIMESTAMP_MS: DuckDBTimestampMillisecondsValue,
  TIMESTAMP_NS: DuckDBTimestampNanosecondsValue,
};

function scalarWriter({ name, arguments: [width, scale] }: ScalarType): (value: Integer) => Json {
  const Time = TIMES[name];
  if (Time) return (count) => new Time(BigInt(count)).toString();
  if (name === 'DATE') return (days) => new DuckDBDateValue(Number(days)).toString();
  if (name === 'DECIMAL')
    return (units) => new DuckDBDecimalValue(BigInt(units), Number(width), Number(scale)).toString();
  return (value) =>
    typeof value === 'bigint' || (typeof value === 'number' && !Number.isFinite(value)) ? String(value) : value;
}
