import { type ColumnType, parseType } from '../engines/duckdb/column-type.js';
import { Quantile } from '../sweep/multisets.js';
import * as partials from '../sweep/partials.js';
import { eventsIn, type Merging, type Runs, type Timeline } from './timeline.js';
import { addIntegers, compare, type Integer, isComparable, isFloat, keyOf, scaleOf, type Value } from './values.js';

/** A cell of every event, which is NULL where the event is to be skipped. */
export interface Argument {
  readonly cell: number;
  /** As DuckDB spells it. */
  readonly type: string;
}

/** A reducer that is bound to its arguments, for any window. */
export interface BoundReducer {
  readonly type: string;
  reduce(events: Timeline, window: Runs, anchor: Integer): Value;
}

interface Arguments {
  readonly x: Argument;
  readonly y: Argument | undefined;
  readonly type: ColumnType;
  readonly constant: number;
}

const COUNT_ALL: BoundReducer = {
  type: 'BIGINT',
  reduce: (_, window) => window.reduce((count, [from, to]) => count + to - from, 0),
};

function folding<State extends Value>({ cell }: Argument, merge: Merging<State>['merge']): Merging<State> {
  return { of: (events, event) => events.cell(event, cell) as State | null, merge };
}

function counting({ cell }: Argument): Merging<number> {
  return { of: (events, event) => (events.cell(event, cell) === null ? null : 1), merge: (a, b) => a + b };
}

function summing({ x, type }: Arguments): Merging<Integer> | undefined {
  if (isFloat(type)) return folding<number>(x, (a, b) => a + b);
  return scaleOf(type) === undefined ? undefined : folding(x, addIntegers);
}

function extreme({ x, type }: Arguments, sign: number): BoundReducer | undefined {
  const best = folding<Value>(x, (a, b) => (sign * compare(a, b) >= 0 ? a : b));
  return isComparable(type) ? { type: x.type, reduce: (events, window) => events.merged(best, window) } : undefined;
}

function presentValues(events: Timeline, window: Runs, { cell }: Argument): Value[] {
  return eventsIn(window)
    .map((event) => events.cell(event, cell))
    .filter((value) => value !== null);
}

function distinctCount({ x, type }: Arguments): BoundReducer | undefined {
  if (!isComparable(type)) return undefined;
  return { type: 'BIGINT', reduce: (events, window) => new Set(presentValues(events, window, x).map(keyOf)).size };
}

/** The sweep's reducers read columns, so an event is handed to them in columns of one row. */
const first = new Float64Array(1);
const second = new Float64Array(1);
const time = new BigInt64Array(1);
const timeWords = new Int32Array(time.buffer);

function swept(reducer: partials.Mergeable, x: Argument, y?: Argument): BoundReducer | undefined {
  const isTimed = y?.type === 'TIMESTAMP';
  if (x.type !== 'DOUBLE' || (y && !isTimed && y.type !== 'DOUBLE')) return undefined;
  const merging: Merging<Float64Array> = {
    of(events, event) {
      const [a, b] = [events.cell(event, x.cell), y ? events.cell(event, y.cell) : 0];
      if (a === null || b === null) return null;
      first[0] = a as number;
      if (isTimed) time[0] = BigInt(b as Integer);
      else second[0] = b as number;
      const state = new Float64Array(reducer.width);
      reducer.start(state, 0, 0);
      return state;
    },
    merge(earlier, later) {
      const state = new Float64Array(reducer.width);
      reducer.merge(state, 0, earlier, 0, later, 0);
      return state;
    },
  };
  return {
    type: 'DOUBLE',
    reduce(events, window, anchor) {
      const state = events.merged(merging, window);
      time[0] = BigInt(anchor);
      return state && reducer.finish(state, 0, 0);
    },
  };
}

const REDUCERS: Readonly<Record<string, (args: Arguments) => BoundReducer | undefined>> = {
  count: ({ x }) => {
    const count = counting(x);
    return { type: 'BIGINT', reduce: (events, window) => events.merged(count, window) ?? 0 };
  },
  'distinct count': distinctCount,
  approxDistinct: distinctCount,
  sum: (args) => {
    const [sum, scale] = [summing(args), scaleOf(args.type)];
    const type =
      scale === undefined ? 'DOUBLE' : args.x.type.startsWith('DECIMAL') ? `DECIMAL(38,${scale})` : 'HUGEINT';
    return sum && { type, reduce: (events, window) => events.merged(sum, window) };
  },
  avg: (args) => {
    const [sum, count, unit] = [summing(args), counting(args.x), 10 ** (scaleOf(args.type) ?? 0)];
    if (!sum) return undefined;
    const reduce: BoundReducer['reduce'] = (events, window) => {
      const n = events.merged(count, window);
      return n && Number(events.merged(sum, window)) / (n * unit);
    };
    return { type: 'DOUBLE', reduce };
  },
  min: (args) => extreme(args, -1),
  max: (args) => extreme(args, 1),
  covariance: ({ x, y }) => y && swept(partials.covariance(first, second), x, y),
  moment: ({ x, constant }) => swept(partials.moment(first, constant), x),
  decayedSum: ({ x, y, constant }) => swept(partials.decayed(first, timeWords, constant, timeWords), x, y),
  decayedAvg: ({ x, y, constant }) => swept(partials.decayed(first, timeWords, constant), x, y),
  quantile: ({ x, constant }) => {
    const reduce: BoundReducer['reduce'] = (events, window) => {
      const [values, quantile] = [presentValues(events, window, x), new Quantile(constant)];
      for (const value of values) quantile.add(value as number);
      return values.length > 0 ? quantile.read() : null;
    };
    return x.type === 'DOUBLE' ? { type: 'DOUBLE', reduce } : undefined;
  },
};

/** Undefined for a reducer or a type that is left to DuckDB, which is then handed the window's events. */
export function bindReducer(
  { reducer, distinct }: { readonly reducer: string; readonly distinct?: boolean },
  [x, y]: readonly Argument[],
  constant: number,
): BoundReducer | undefined {
  if (!x) return reducer === 'count' ? COUNT_ALL : undefined;
  return REDUCERS[distinct ? `distinct ${reducer}` : reducer]?.({ x, y, type: parseType(x.type), constant });
}
