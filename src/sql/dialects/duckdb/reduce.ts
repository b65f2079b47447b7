import { allOf, call, expr, notNull, number, struct, when } from '../../../expression/build.js';
import { child, type Expr } from '../../../expression/tree.js';
import type { Reduction } from '../../../functions/reducers.js';
import { over } from '../../query.js';
import { guardedArgs, type Reducing } from '../dialect.js';

const NAMES: Partial<Record<Reducing, string>> = {
  covariance: 'covar_pop',
  quantile: 'quantile_cont',
  approxDistinct: 'approx_count_distinct',
  smallest: 'min',
  largest: 'max',
};

/** Over a frame, FILTER is the faster form of these, as it skips rows that CASE would visit as NULLs. */
const SKIPS_FILTERED: readonly Reducing[] = ['sum', 'min', 'max'];

export function reduce(reduction: Reduction<Reducing>, window: string | undefined): Expr {
  const { reducer, condition, distinct, ignoreNulls } = reduction;
  const placed = (aggregate: Expr): Expr => (window === undefined ? aggregate : over(aggregate, window));
  const collected = (value: Expr): Expr => {
    const filter = allOf(condition, value.kind === 'struct' ? undefined : notNull(value));
    const list: Expr = { kind: 'call', name: 'list', args: [value], distinct };
    return placed(filter ? { kind: 'filter', args: [list, filter] } : list);
  };
  if (reducer === 'collect') return collected(child(reduction));
  if (reducer === 'concat') return call('flatten', collected(child(reduction)));
  if (reducer === 'frequencies') return frequencies(child(reduction), condition, placed);
  if (reducer === 'count' && reduction.args.length === 0) {
    return placed(
      condition ? call('count', when(condition, number(1))) : { kind: 'call', name: 'count', args: [], star: true },
    );
  }
  if (condition && window !== undefined && SKIPS_FILTERED.includes(reducer) && !distinct)
    return placed({ kind: 'filter', args: [call(reducer, ...reduction.args), condition] });
  return placed({ kind: 'call', name: NAMES[reducer] ?? reducer, args: guardedArgs(reduction), distinct, ignoreNulls });
}

function frequencies(value: Expr, condition: Expr | undefined, placed: (aggregate: Expr) => Expr): Expr {
  const entries = (key: Expr): Expr => call('map_entries', placed(call('histogram', key)));
  const mayBeNaN = !value.type || value.type.family === 'float';
  // A histogram of bare doubles takes every value for NaN once it has met one. Structs compare soundly.
  const counted = entries(
    mayBeNaN ? when(allOf(condition, notNull(value)), struct([['v', value]])) : when(condition, value),
  );
  const entry = struct([
    ['key', mayBeNaN ? expr`entry.key.v` : expr`entry.key`],
    ['value', expr`CAST(entry.value AS BIGINT)`],
  ]);
  return expr`@listMap(${counted}, entry -> ${entry})`;
}
