import { nearest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import type { Expr, ExprOf } from '../expression/tree.js';
import { AGGREGATE_NAMES, findAggregate, FUNCTION_NAMES } from '../functions/table.js';
import type { Context } from './context.js';

/** What to write for the names that pandas, Polars and spreadsheets use. No engine has a scalar by these names. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'count_distinct(x)': ['nunique', 'n_unique', 'distinct_count', 'countdistinct'],
    'approx_count_distinct(x)': ['approx_n_unique'],
    'stddev(x)': ['std', 'stdev', 'sd'],
    'variance(x)': ['var'],
    'most_common(x)': ['mode'],
    'avg(x)': ['average'],
    'skewness(x)': ['skew'],
    'kurtosis(x)': ['kurt'],
    'collect_set(x)': ['unique', 'distinct'],
    'collect_list(x)': ['implode', 'tolist', 'array_agg'],
    'histogram(x)': ['value_counts'],
    'arg_max(x, by)': ['idxmax', 'argmax', 'max_by'],
    'arg_min(x, by)': ['idxmin', 'argmin', 'min_by'],
    'quantile(x, 0.9)': ['percentile', 'quantile_cont'],
    'bool_or(condition)': ['any'],
    'bool_and(condition)': ['all'],
    'count_if(x IS NULL)': ['null_count'],
    'coalesce(x, 0)': ['fillna', 'fill_null'],
    'x IS NULL': ['isna', 'is_null'],
    'x IS NOT NULL': ['notna', 'is_not_null'],
  }).flatMap(([instead, names]) => names.map((name) => [name, instead] as const)),
);

interface CallSite {
  readonly context: Context;
  readonly grouped?: boolean;
  find(name: string): Expr | undefined;
}

/** Checks a call that is not in the function table, and that would pass through to the engine. */
export function checkEngineFunction({ name, args }: ExprOf<'call'>, scope: CallSite): void {
  const { functions } = scope.context.environment;
  const kind = functions?.get(name.toLowerCase());
  const instead = kind === 'scalar' ? undefined : OTHER_NAMES.get(name.toLowerCase());
  // `lag` and its kind would only be refused next.
  const usable = (names: readonly string[]): string[] =>
    names.filter((one) => !scope.grouped || !findAggregate(one)?.analytic);
  const hintFor = (near: string | undefined): string => {
    if (instead) return `Write \`${instead}\`.`;
    return near ? `Did you mean \`${near}\`?` : 'The function reference lists what there is.';
  };
  if (kind === 'aggregate')
    fail(
      'unknown_function',
      `\`${name}\` is not one of Windrow's aggregates.`,
      hintFor(nearest(name, usable(AGGREGATE_NAMES))),
    );
  // With no engine to ask, a near miss of an aggregate around an input column is still plainly a slip.
  const isSlip = (): boolean =>
    scope.grouped === true &&
    args.some((arg) => arg.kind === 'name' && !scope.find(arg.name)) &&
    nearest(name, AGGREGATE_NAMES) !== undefined;
  if (instead !== undefined || !/^[A-Za-z_]\w*$/.test(name) || (functions ? !kind : isSlip())) {
    const scalars = [...(functions ?? [])].flatMap(([one, itsKind]) => (itsKind === 'scalar' ? one : []));
    fail(
      'unknown_function',
      `There is no function \`${name}\`.`,
      hintFor(nearest(name, usable(FUNCTION_NAMES)) ?? nearest(name, scalars)),
    );
  }
  scope.context.passedThrough.add(name.toLowerCase());
}
