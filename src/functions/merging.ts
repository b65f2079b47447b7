import { call, cast, divide, expr, notNull, slot, typed, when } from '../expression/build.js';
import { type DataType, DOUBLE, isNumeric, listOfType, TIMESTAMP } from '../expression/data-type.js';
import { child, type Expr } from '../expression/tree.js';
import { literalNumber, type Reduce, type Reducer, type Reduction, resultType } from './reducers.js';
import { areaOfParts, covarianceOfParts, decay, decayedField, momentOfParts, SUMMARIES } from './summaries.js';

/** How the results for parts of a window give the result for the whole, where one aggregate does it. */
const MERGED_BY: Partial<Record<Reducer, Reducer>> = { count: 'sum', sum: 'sum', min: 'min', max: 'max' };

/** Whether `combinePartials` can merge it, as well as an aggregate can. */
export function isCombinable({ reducer, distinct, args }: Reduction): boolean {
  return !distinct && (reducer === 'avg' ? isNumeric(args[0]?.type) : reducer in MERGED_BY);
}

export function isMergeable(reduction: Reduction): boolean {
  return isCombinable(reduction) || reduction.reducer in SUMMARIES || reduction.reducer === 'decayedSum';
}

/** A mergeable reduction's value, from reductions whose partial results merge on their own. */
export function fromPartials(reduction: Reduction, partial: Reduce): Expr {
  const { reducer, args } = reduction;
  const arg = (index: number): Expr => child(reduction, index);
  const count = (): Expr => partial('count', arg(0));
  const mean = (x: Expr): Expr => divide(partial('sum', x), count());
  const parts = (name: Reducer, ...of: Expr[]): Expr =>
    typed(partial(name, ...of), listOfType(SUMMARIES[name]?.type(...of)));
  const decayed = (name: 'total' | 'weight'): Expr =>
    decayedField(parts('decayedAvg', ...args), name, partial('max', arg(1)), arg(2));
  switch (reducer) {
    case 'avg':
      return mean(arg(0));
    case 'covariance':
      return covarianceOfParts(parts(reducer, ...args), count(), mean(arg(0)), mean(arg(1)));
    case 'moment':
      return momentOfParts(parts(reducer, arg(0)), count(), mean(arg(0)), literalNumber(arg(1)));
    case 'area':
      return areaOfParts(parts(reducer, ...args));
    case 'decayedAvg':
      return divide(decayed('total'), decayed('weight'));
    case 'decayedSum': {
      const sinceLatest = decay(partial('max', arg(1)), typed(slot('anchor'), TIMESTAMP), arg(2));
      return typed(expr`${decayed('total')} * ${sinceLatest}`, DOUBLE);
    }
    default:
      return partial(reducer, ...args);
  }
}

export function partialType(reduction: Reduction): DataType | undefined {
  return (
    SUMMARIES[reduction.reducer]?.type(...reduction.args) ??
    (reduction.reducer === 'count' ? DOUBLE : resultType(reduction))
  );
}

/** The partial result for one part of a window. */
export function startPartial({ reducer, args }: Reduction, reduce: Reduce): Expr {
  const summary = SUMMARIES[reducer];
  if (summary) return when(expr`${reduce('count', child({ args }))} > 0`, summary.start(reduce, ...args));
  // Doubles count exactly up to 2^53, and add up faster than integers, whose sums take 128 bits.
  return reducer === 'count' ? cast(reduce(reducer, ...args), 'DOUBLE') : reduce(reducer, ...args);
}

/** The partial result for several parts. */
export function mergePartials({ reducer, args }: Reduction, partials: Expr, reduce: Reduce): Expr {
  return SUMMARIES[reducer]?.merge(reduce, partials, ...args) ?? reduce(MERGED_BY[reducer] ?? reducer, partials);
}

/** Merges a few partial results in one row. Any of them may be NULL. */
export function combinePartials({ reducer }: Reduction, partials: readonly Expr[]): Expr {
  const [only, other] = partials;
  if (only && !other) return only;
  if (reducer === 'min' || reducer === 'max') return call(reducer === 'min' ? 'least' : 'greatest', ...partials);
  const total = partials.map((part) => expr`coalesce(${part}, 0)`).reduce((sum, part) => expr`${sum} + ${part}`);
  return reducer === 'count' ? total : when(notNull(call('coalesce', ...partials)), total);
}

/** A window's value from the partial result for all of it. A count of no parts is NULL, as after an outer join. */
export function finishPartial({ reducer }: Reduction, whole: Expr): Expr {
  if (reducer in SUMMARIES) return expr`[${whole}]`;
  return reducer === 'count' ? cast(whole, 'BIGINT') : whole;
}

/** A window's value from the partial results for its parts. */
export function totalOfPartials(reduction: Reduction, partials: Expr, reduce: Reduce): Expr {
  if (reduction.reducer in SUMMARIES) return reduce('collect', partials);
  return finishPartial(reduction, mergePartials(reduction, partials, reduce));
}
