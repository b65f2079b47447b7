import { DAY, floorTo, HOUR } from './calendar.js';
import { type Row, Time, type Value } from './values.js';
import type { Zone } from './zone.js';

type Scalar = (row: Row, zone: Zone) => Value;

function ofNumber(column: string, compute: (value: number) => Value): Scalar {
  return (row) => (typeof row[column] === 'number' ? compute(row[column]) : null);
}

function ofWallClock(compute: (wall: number) => Value): Scalar {
  return ({ ts }, zone) =>
    ts instanceof Time ? compute(ts.type === 'TIMESTAMPTZ' ? zone.wallOf(ts.micros) : ts.micros) : null;
}

const hourOf = (wall: number): number => Math.floor((wall - floorTo(wall, DAY)) / HOUR);

/** In place of a SQL interpreter, each expression that the cases use is paired with its meaning. */
export const CONDITIONS: Record<string, Scalar> = {
  'i > 0': ofNumber('i', (i) => i > 0),
  'x <= 2': ofNumber('x', (x) => x <= 2),
  's IS NOT NULL': ({ s }) => s !== null,
  "s = 'a' OR b": ({ s, b }) => (s === 'a' || b === true ? true : s === null || b === null ? null : false),
  'NOT b': ({ b }) => (b === null ? null : !b),
  'hour(ts) < 12': ofWallClock((wall) => (Number.isFinite(wall) ? wall - floorTo(wall, DAY) < 12 * HOUR : null)),
};

const EXPRESSIONS: Record<string, Scalar> = {
  ...CONDITIONS,
  '*': () => 1,
  // `Step` writes the anchor's wall clock and the output row into each event, under these names.
  'hour(anchor())': ofNumber('anchor()', hourOf),
  'hour(ts) <= hour(anchor())': (row, zone) =>
    ofWallClock((wall) => hourOf(wall) <= hourOf(Number(row['anchor()'])))(row, zone),
  'x < anchor(x)': ({ x, 'anchor(x)': own }) => (typeof x === 'number' && typeof own === 'number' ? x < own : null),
  'i + anchor(u)': ({ i, 'anchor(u)': own }) => (typeof i === 'number' && typeof own === 'number' ? i + own : null),
  true: () => true,
  'i * 2 + 1': ofNumber('i', (i) => i * 2 + 1),
  '6 / i': ofNumber('i', (i) => (i === 0 ? null : 6 / i)),
  'abs(odd)': ofNumber('odd', Math.abs),
  // An interval is its microseconds.
  'INTERVAL (i) HOUR': ofNumber('i', (i) => i * HOUR),
  'coalesce(i, 7)': ({ i }) => i ?? 7,
  'CAST(ts AS DATE)': ofWallClock((wall) => new Time('DATE', floorTo(wall, DAY))),
  'CAST(ts AS TIMESTAMP)': ofWallClock((wall) => new Time('TIMESTAMP', wall)),
  ts: ({ ts }, zone) =>
    ts instanceof Time
      ? new Time('TIMESTAMP', ts.type === 'TIMESTAMPTZ' ? zone.wallOf(ts.micros) : ts.micros, ts.nanos)
      : null,
};

export function scalar(text: string, row: Row, zone: Zone): Value {
  const expression = EXPRESSIONS[text];
  if (expression) return expression(row, zone);
  const column = row[text];
  if (column !== undefined) return column;
  if (text.startsWith("'")) return text.slice(1, -1);
  if (/^-?[\d.]+$/.test(text)) return Number(text);
  throw new Error(`The reference does not know the expression ${text}`);
}

export function satisfies(conditions: (string | undefined)[], row: Row, zone: Zone): boolean {
  return conditions.every((condition) => condition === undefined || scalar(condition, row, zone) === true);
}

export interface Call {
  name: string;
  args: string[];
  distinct: boolean;
  ignoreNulls: boolean;
  filter: string | undefined;
  /** Written `1 / call`, which tells a zero from a rounding error. */
  inverted: boolean;
}

export function parseCall(text: string): Call {
  const [call = '', filter] = text.replace(/^1 \/ /, '').split(' FILTER (WHERE ');
  const [, name = '', distinct, args, ignoreNulls] = /^(\w+)\((DISTINCT )?(.*)\)( IGNORE NULLS)?$/.exec(call) ?? [];
  return {
    name: name === 'most_common' && args?.includes(' AS ') ? 'greatest_struct' : name,
    args: args ? args.split(/, (?![^(]*\))/).map((arg) => arg.replace(/ AS \w+$/, '')) : [],
    distinct: distinct !== undefined,
    ignoreNulls: ignoreNulls !== undefined,
    filter: filter?.slice(0, -1),
    inverted: text.startsWith('1 / '),
  };
}
