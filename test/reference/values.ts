export type TimeType = 'DATE' | 'TIMESTAMP' | 'TIMESTAMPTZ';

/** Microseconds since 1970: an instant for TIMESTAMPTZ, a wall-clock reading for the other two. */
export class Time {
  constructor(
    readonly type: TimeType,
    readonly micros: number,
    /** Past the microsecond, in a TIMESTAMP_NS. */
    readonly nanos = 0,
  ) {}
}

/** An infinite time counts as NULL. */
export function isTime(value: Value | undefined): value is Time {
  return value instanceof Time && Number.isFinite(value.micros);
}

/** A result that floating point or a sketch can only get to within `slack`. */
export class Estimate {
  constructor(
    readonly value: number,
    readonly slack: number,
  ) {}
}

/** A struct is the list of its field values, and a map is its `[key, value]` pairs in key order. */
export type Value = null | number | string | boolean | Time | Estimate | Value[];
export type Row = Record<string, Value>;

export interface Table {
  types: Record<string, string>;
  rows: Row[];
}

export function pick(row: Row, columns: string[]): Value[] {
  return columns.map((column) => row[column] ?? null);
}

export function project(row: Row, columns: string[]): Row {
  return Object.fromEntries(columns.map((column) => [column, row[column] ?? null]));
}

/** The total order of values: NULL is smallest, NaN is greatest, and lists go item by item. */
export function compare(a: Value, b: Value): number {
  if (a === null || b === null) return Number(a !== null) - Number(b !== null);
  if (a instanceof Time && b instanceof Time) return compare(a.micros, b.micros) || a.nanos - b.nanos;
  if (Array.isArray(a) && Array.isArray(b)) {
    for (const [index, item] of a.entries()) {
      const order = compare(item, b[index] ?? null);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  }
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return Number(a > b) - Number(a < b);
}

/** Equal values, and only those, have equal text. */
export function show(value: Value): string {
  if (Array.isArray(value)) return `[${value.map(show).join(', ')}]`;
  if (value instanceof Estimate) return `${value.value} ± ${value.slack}`;
  if (value instanceof Time) return `${value.type} '${timeText(value)}'`;
  return typeof value === 'string' ? `'${value}'` : String(value);
}

export function timeText({ type, micros, nanos }: Time): string {
  if (!Number.isFinite(micros)) return String(micros);
  const seconds = Math.floor(micros / 1e6);
  const text = new Date(seconds * 1000).toISOString().slice(0, 19).replace('T', ' ');
  if (type === 'DATE') return text.slice(0, 10);
  const fraction = micros - seconds * 1e6;
  const digits = String(fraction).padStart(6, '0') + (nanos === 0 ? '' : String(nanos).padStart(3, '0'));
  return text + (Number(digits) === 0 ? '' : `.${digits}`) + (type === 'TIMESTAMPTZ' ? 'Z' : '');
}

export function parseTime(text: string): Time {
  const [, date, clock, fraction = '0', utc] = /^([\d-]{10})(?: ([\d:]{8})(?:\.(\d{6}))?(Z)?)?$/.exec(text) ?? [];
  const micros = Date.parse(`${date}T${clock ?? '00:00:00'}Z`) * 1000 + Number(fraction);
  return new Time(utc ? 'TIMESTAMPTZ' : clock ? 'TIMESTAMP' : 'DATE', micros);
}

export function groupBy<Item>(items: Item[], keyOf: (item: Item) => Value): Map<string, [Item, ...Item[]]> {
  const groups = new Map<string, [Item, ...Item[]]>();
  for (const item of items) {
    const key = show(keyOf(item));
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export function range(count: number): number[] {
  return Array.from({ length: Math.max(0, count) }, (_, index) => index);
}
