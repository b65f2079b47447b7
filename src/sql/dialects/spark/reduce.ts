import { call, expr, number, struct, when } from '../../../expression/build.js';
import { isTemporal } from '../../../expression/data-type.js';
import { child, type Expr } from '../../../expression/tree.js';
import { type Reduction, resultType } from '../../../functions/reducers.js';
import { over } from '../../query.js';
import { guardedArgs, holdsNaN, type Reducing } from '../dialect.js';
import { plainCast } from './casts.js';
import { EPOCH } from './clock.js';
import { spark, words } from './native.js';
import { sparkType } from './types.js';

const NAMES: Partial<Record<Reducing, string>> = {
  covariance: 'covar_pop',
  quantile: 'percentile',
  approxDistinct: 'approx_count_distinct',
};

const RANKS: readonly Reducing[] = ['row_number', 'rank', 'dense_rank', 'ntile'];

/** Puts an aggregate over the group or the window at hand. */
type Place = (aggregate: Expr) => Expr;

export function reduce(reduction: Reduction<Reducing>, window: string | undefined): Expr {
  const place: Place = (aggregate) => (window === undefined ? aggregate : over(aggregate, window));
  const { reducer, condition, distinct, ignoreNulls } = reduction;
  if (reducer === 'count' && reduction.args.length === 0) {
    return place(condition ? call('count', when(condition, number(1))) : spark`count(*)`);
  }
  if (reducer === 'totals') return totals(reduction, place);
  const args = guardedArgs(reduction);
  const [value] = args;
  const fromList = value && fromCollected(reduction, value, place, window !== undefined);
  if (fromList) return fromList;
  const aggregate = (values: readonly Expr[]): Expr =>
    place({ kind: 'call', name: NAMES[reducer] ?? reducer, args: values, distinct, ignoreNulls });
  if (RANKS.includes(reducer)) return plainCast(aggregate(args), 'BIGINT');
  if (value && (reducer === 'avg' || reducer === 'quantile')) {
    const result = middle(value, (one) => aggregate([one, ...args.slice(1)]));
    const greatest = place(call('max', value));
    const spoiled = reducer === 'quantile' && holdsNaN(child(reduction), greatest);
    return spoiled ? expr`CASE WHEN ${spoiled} THEN ${greatest} ELSE ${result} END` : result;
  }
  return aggregate(args);
}

/** The reductions that Spark can only make from a list of the values. */
function fromCollected(reduction: Reduction<Reducing>, value: Expr, place: Place, inWindow: boolean): Expr | undefined {
  const { reducer, distinct } = reduction;
  // A set keeps every NaN, as none equals another.
  const list = distinct
    ? call('array_distinct', place(call('collect_set', value)))
    : place(call('collect_list', value));
  switch (reducer) {
    case 'collect':
      return list;
    case 'smallest':
      return spark`slice(sort_array(${list}), 1, ${child(reduction, 1)})`;
    case 'largest':
      return spark`slice(sort_array(${list}, false), 1, ${child(reduction, 1)})`;
    case 'frequencies':
      return frequencies(list);
    default:
      return distinct && inWindow ? overDistinct(reduction, list) : undefined;
  }
}

/** Counts the runs of the sorted values. A lambda over a list of one item is Spark's only way to name a value. */
function frequencies(list: Expr): Expr {
  return spark`transform(array(sort_array(${list})), items ->
    transform(array(filter(transform(items, (item, i) -> i), i -> items[i] IS DISTINCT FROM get(items, i - 1))), starts ->
    transform(starts, (i, run) -> named_struct('key', items[i],
    'value', CAST(coalesce(get(starts, run + 1), size(items)) - i AS BIGINT))))[0])[0]`;
}

/** Likewise, and adds up each run's weights. */
function totals(reduction: Reduction<Reducing>, place: Place): Expr {
  const weight = child(reduction, 1);
  const entry = struct([
    ['key', child(reduction)],
    ['value', weight],
  ]);
  const entries = place(call('collect_list', when(reduction.condition, entry)));
  const run = spark`transform(slice(items, i + 1, coalesce(get(starts, run + 1), size(items)) - i), item -> item.value)`;
  return spark`transform(array(sort_array(${entries})), items ->
    transform(array(filter(transform(items, (item, i) -> i), i -> items[i].key IS DISTINCT FROM get(items, i - 1).key)), starts ->
    transform(starts, (i, run) -> named_struct('key', items[i].key, 'value', ${sumOf(run, weight)})))[0])[0]`;
}

/** The sum of a list of values such as `value`. */
function sumOf(list: Expr, value: Expr): Expr {
  const type = resultType({ reducer: 'sum', args: [value] });
  const target = words(type?.name ? sparkType(type) : type?.family === 'integer' ? 'BIGINT' : 'DOUBLE');
  return spark`aggregate(${list}, CAST(NULL AS ${target}),
    (total, term) -> CAST(coalesce(total, 0) + term AS ${target}))`;
}

/** A window takes no DISTINCT. */
function overDistinct(reduction: Reduction<Reducing>, values: Expr): Expr {
  const count = spark`CAST(size(${values}) AS BIGINT)`;
  if (reduction.reducer === 'count') return count;
  const total = sumOf(values, child(reduction));
  return reduction.reducer === 'sum' ? total : expr`@divide(${total}, nullif(${count}, 0))`;
}

/** A mean or a quantile. Spark cuts a mean of decimals short, and has neither for times. */
function middle(value: Expr, aggregate: (value: Expr) => Expr): Expr {
  if (isTemporal(value.type)) {
    return expr`${EPOCH} + ${aggregate(expr`${plainCast(value, 'TIMESTAMP')} - ${EPOCH}`)}`;
  }
  return aggregate(value.type?.family === 'decimal' ? plainCast(value, 'DOUBLE') : value);
}
