import { allOf, anyOf, call, cast, expr, intrinsic, notNull, number, struct, when } from '../../../expression/build.js';
import { BIGINT } from '../../../expression/data-type.js';
import { letIn } from '../../../expression/once.js';
import { child, type Expr } from '../../../expression/tree.js';
import { literalNumber, type Reduction, totalType } from '../../../functions/reducers.js';
import { over } from '../../query.js';
import { guardedArgs, holdsNaN, type Reducing } from '../dialect.js';

const NAMES: Partial<Record<Reducing, string>> = {
  covariance: 'covar_pop',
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
  if (reducer === 'quantile') return quantile(reduction, placed);
  if (reducer === 'totals') {
    const entry = struct([
      ['key', child(reduction)],
      ['value', child(reduction, 1)],
    ]);
    return totals(collected(entry), totalType(child(reduction, 1).type) === BIGINT);
  }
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

function quantile(reduction: Reduction<Reducing>, placed: (aggregate: Expr) => Expr): Expr {
  const [value, fraction] = [child(reduction), child(reduction, 1)];
  const guarded = when(reduction.condition, value);
  const [greatest, least] = [placed(call('max', guarded)), placed(call('min', guarded))];
  const interpolated = placed(call('quantile_cont', guarded, fraction));
  // Between two equal doubles, 0.7 * x + 0.3 * x may not be x.
  const rounds = value.type?.family === 'float' && ![0, 0.5, 1].includes(literalNumber(fraction));
  const isGreatest = anyOf(holdsNaN(value, greatest), rounds ? expr`${greatest} = ${least}` : undefined);
  return isGreatest ? expr`CASE WHEN ${isGreatest} THEN ${greatest} ELSE ${interpolated} END` : interpolated;
}

/** Adds up each run of one key in the sorted entries. */
function totals(entries: Expr, isInteger: boolean): Expr {
  // A slice would copy the whole list for each run.
  const run = expr`generate_series(starts[run], coalesce(starts[run + 1] - 1, len(entries)))`;
  const sum = expr`list_sum(@listMap(${run}, i -> entries[i].value))`;
  const total = struct([
    ['key', expr`entries[starts[run]].key`],
    ['value', isInteger ? cast(sum, 'BIGINT') : sum],
  ]);
  const starts = expr`@listFilter(@listPositions(entries), i -> entries[i].key IS DISTINCT FROM entries[i - 1].key)`;
  return letIn('entries', intrinsic('listSort', entries), () =>
    letIn('starts', starts, () => expr`@listMap(@listPositions(starts), run -> ${total})`),
  );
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
