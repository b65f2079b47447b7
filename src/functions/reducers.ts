import {
  BIGINT,
  type DataType,
  DOUBLE,
  INTEGER,
  listOfType,
  parseType,
  structOfType,
  TIMESTAMP,
} from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';

/**
 * The few aggregations that every aggregate is an expression over. They skip NULL arguments, and where a reducer takes
 * two values of a row, the reduction's condition skips the rows that lack either. Over no rows a count is 0, a list is
 * empty or NULL, and the rest are NULL. NaN sorts above every number.
 */
export type Reducer =
  | 'count' // () or (x)
  | 'sum'
  | 'avg'
  | 'min'
  | 'max'
  | 'covariance' // (x, y): of the population, without sums of squares, and NaN rather than an error
  | 'quantile' // (x, p): exact and interpolated; NaN if any value is, and the value itself if all are equal
  | 'approxDistinct'
  | 'collect' // a list in no order
  | 'smallest' // (x, n): a list, ascending
  | 'largest' // (x, n): a list, descending
  | 'frequencies' // a list of {key, value: count} in no order
  | 'totals' // (x, w): a list of {key, value: the sum of w} in no order
  // No dialect supplies the rest: `expansions.ts` writes them in terms of those above.
  | 'mode' // the most frequent value, with ties to the greater
  | 'entropy' // of the values' frequencies, in bits
  | 'moment' // (x, k): the mean of (x - mean)^k, for a constant k from 2 to 4
  | 'decayedSum' // (x, time, h): the sum of x * 2^((time - anchor) / h), for a constant h in microseconds
  | 'decayedAvg' // (x, time, h): the mean with those weights, however long before the anchor the events lie
  | 'area' // (row): with the structs {event_time, …, value} in order, the sum of each value times the microseconds to the next
  | 'windowStart' // (): the window's edge in UTC, whatever it holds
  | 'windowEnd';

/** Makes a reduction over the same rows as the one at hand, and gives its value. */
export type Reduce = (reducer: Reducer, ...args: readonly Expr[]) => Expr;

/** The window functions of SQL, which exist only in a frame. */
export type Analytic =
  | 'row_number'
  | 'rank'
  | 'dense_rank'
  | 'percent_rank'
  | 'cume_dist'
  | 'ntile'
  | 'lag'
  | 'lead'
  | 'first_value'
  | 'last_value'
  | 'nth_value';

export interface Reduction<Name extends string = Reducer> {
  readonly reducer: Name;
  readonly args: readonly Expr[];
  readonly distinct?: boolean;
  readonly ignoreNulls?: boolean;
  /** Only rows that meet it count. */
  readonly condition?: Expr;
  /** It sees the events before its window, for a value that is carried in. They give no entity a row. */
  readonly carried?: boolean;
}

/** The value of a reducer's constant argument. */
export function literalNumber(arg: Expr): number {
  return arg.kind === 'literal' ? Number(arg.value) : NaN;
}

export function resultType({ reducer, args }: Reduction<Reducer | Analytic>): DataType | undefined {
  const type = args[0]?.type;
  switch (reducer) {
    case 'count':
    case 'approxDistinct':
    case 'row_number':
    case 'rank':
    case 'dense_rank':
    case 'ntile':
      return BIGINT;
    case 'covariance':
    case 'moment':
    case 'entropy':
    case 'decayedSum':
    case 'decayedAvg':
    case 'area':
    case 'percent_rank':
    case 'cume_dist':
      return DOUBLE;
    case 'avg':
      return !type || ['integer', 'decimal', 'float'].includes(type.family) ? DOUBLE : undefined;
    case 'sum':
      return sumType(type);
    case 'collect':
    case 'smallest':
    case 'largest':
      return listOfType(type);
    case 'windowStart':
    case 'windowEnd':
      return TIMESTAMP;
    case 'frequencies':
    case 'totals':
      return listOfType(
        structOfType([
          { name: 'key', type },
          { name: 'value', type: args[1] ? totalType(args[1].type) : BIGINT },
        ]),
      );
    case 'lag':
    case 'lead':
      // The default may be a code of another unit.
      return type?.periodUnit && args[2] ? { ...type, periodUnit: undefined } : type;
    case 'quantile':
      return type?.family === 'date' ? undefined : type;
    default:
      return type;
  }
}

/** The type of a sum as users get it. */
export function totalType(type: DataType | undefined): DataType | undefined {
  return type?.family === 'integer' && !/HUGEINT|UBIGINT/.test(type.name ?? '') ? BIGINT : sumType(type);
}

function sumType(type: DataType | undefined): DataType | undefined {
  // An engine may widen a sum of integers past BIGINT.
  if (type?.family === 'integer') return { family: INTEGER.family };
  if (type?.family === 'decimal') return type.name ? parseType(type.name.replace(/\(\d+/, '(38')) : type;
  return type?.family === 'float' ? DOUBLE : undefined;
}
