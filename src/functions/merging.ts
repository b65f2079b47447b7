import { call, cast, divide, expr, notNull, struct, typed, when } from '../expression/build.js';
import { type DataType, DOUBLE, isNumeric } from '../expression/data-type.js';
import { child, type Expr } from '../expression/tree.js';
import { type Reducer, type Reduction, resultType } from './reducers.js';

/** Makes a reduction over the same rows as the one at hand, and gives its value. */
export type Reduce = (reducer: Reducer, ...args: readonly Expr[]) => Expr;

/** How the results for parts of a window give the result for the whole. */
const MERGED_BY: Partial<Record<Reducer, Reducer>> = {
  count: 'sum',
  sum: 'sum',
  min: 'min',
  max: 'max',
  // A partial covariance is a list that holds each part's moments.
  covariance: 'concat',
};

export function isMergeable({ reducer, distinct, args }: Reduction): boolean {
  return !distinct && (reducer === 'avg' ? isNumeric(args[0]?.type) : reducer in MERGED_BY);
}

/** A mergeable reduction's value, from reductions whose partial results merge on their own. */
export function fromPartials({ reducer, args }: Reduction, partial: Reduce): Expr {
  if (reducer === 'avg') return divide(partial('sum', ...args), partial('count', ...args));
  if (reducer !== 'covariance') return partial(reducer, ...args);
  // Chan's formula: the spread within the parts, plus the spread of their means. Nothing large is subtracted.
  const [x, y] = [child({ args }), child({ args }, 1)];
  const count = partial('count', x);
  const [meanX, meanY] = [divide(partial('sum', x), count), divide(partial('sum', y), count)];
  const parts = expr`@listMap(${partial('covariance', x, y)},
    part -> part.n * (part.covariance + (part.mean_x - ${meanX}) * (part.mean_y - ${meanY})))`;
  return typed(divide(expr`@listSum(${parts})`, count), DOUBLE);
}

export function partialType(reduction: Reduction): DataType | undefined {
  return reduction.reducer === 'covariance'
    ? undefined
    : reduction.reducer === 'count'
      ? DOUBLE
      : resultType(reduction);
}

/** The partial result for one part of a window. */
export function startPartial({ reducer, args }: Reduction, reduce: Reduce): Expr {
  // Doubles count exactly up to 2^53, and add up faster than integers, whose sums take 128 bits.
  if (reducer === 'count') return cast(reduce(reducer, ...args), 'DOUBLE');
  if (reducer !== 'covariance') return reduce(reducer, ...args);
  const [x, y] = [child({ args }), child({ args }, 1)];
  const moments = struct([
    ['n', reduce('count', x)],
    ['mean_x', reduce('avg', x)],
    ['mean_y', reduce('avg', y)],
    ['covariance', reduce('covariance', x, y)],
  ]);
  return when(expr`${reduce('count', x)} > 0`, expr`[${moments}]`);
}

export function mergePartials({ reducer }: Reduction, partials: Expr, reduce: Reduce): Expr {
  return reduce(MERGED_BY[reducer] ?? reducer, partials);
}

/** Whether `combinePartials` can merge it, as well as an aggregate can. */
export function isCombinable(reduction: Reduction): boolean {
  return isMergeable(reduction) && reduction.reducer !== 'covariance';
}

/** Merges a few partial results in one row. Any of them may be NULL. */
export function combinePartials({ reducer }: Reduction, partials: readonly Expr[]): Expr {
  const [only, other] = partials;
  if (only && !other) return only;
  if (reducer === 'min' || reducer === 'max') return call(reducer === 'min' ? 'least' : 'greatest', ...partials);
  const total = partials.map((part) => expr`coalesce(${part}, 0)`).reduce((sum, part) => expr`${sum} + ${part}`);
  return reducer === 'count' ? total : when(notNull(call('coalesce', ...partials)), total);
}

/** A window's value from its merged partial results. A count of no parts is NULL, as after an outer join. */
export function finishPartial({ reducer }: Reduction, merged: Expr): Expr {
  return reducer === 'count' ? cast(merged, 'BIGINT') : merged;
}
