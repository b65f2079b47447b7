// Hints for expressions that are written as in pandas, Polars or Python.

/** What to write for the names that pandas, Polars and spreadsheets use. */
const OTHER_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    'count(*)': ['size', 'nrow', 'n'],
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
    'x IS NULL': ['isna', 'is_null', 'isnull'],
    'x IS NOT NULL': ['notna', 'is_not_null', 'notnull'],
    "x IN ('a', 'b')": ['isin', 'is_in'],
    'x BETWEEN 1 AND 9': ['between', 'is_between'],
    'CAST(x AS DOUBLE)': ['astype'],
    'least(greatest(x, 0), 100)': ['clip'],
    "x LIKE 'a%'": ['startswith'],
    "x LIKE '%a'": ['endswith'],
  }).flatMap(([instead, names]) => names.map((name) => [name, instead] as const)),
);

/** Methods that are functions here, with the same name and no other argument. */
const SAME_NAMES = new Set('sum mean min max count median first last abs round lower upper'.split(' '));
const METHOD = /(?:([A-Za-z_]\w*)|[)\]"])(?:\.(?:str|dt))?\.([A-Za-z_]\w*)\s*\(/;

/** What to write in place of a function by that name. */
export function otherName(name: string): string | undefined {
  return OTHER_NAMES.get(name.toLowerCase());
}

/** For a name that is no column. */
export function hintForName(name: string): string | undefined {
  const lower = name.toLowerCase();
  if (lower === 'none') return 'A missing value is `NULL`. Test for one with `x IS NULL`.';
  if (lower === 'df') return "Name a column by itself: `amount`, not `df['amount']`.";
  if (['size', 'len', 'count'].includes(lower)) return 'To count rows, write `count(*)`.';
  const call = SAME_NAMES.has(lower) ? `${lower}(x)` : lower.length > 3 && otherName(lower);
  return call ? `For the function, write \`${call}\`, where x is a column.` : undefined;
}

export const JOIN_CONDITIONS =
  'Join conditions with `AND` and `OR`, as in `a > 1 AND b < 5`. `&` and `|` work on bits.';

/** For text that does not parse. `bare` is that text with nothing inside its quotes, and `before` ends at `token`. */
export function hintForSyntax(bare: string, before: string, token: string | undefined): string | undefined {
  const [, owner = 'x', method] = METHOD.exec(bare) ?? [];
  if (method !== undefined) {
    const call = SAME_NAMES.has(method) ? `${method}(x)` : otherName(method);
    return call
      ? `SQL has no methods. Write \`${call.replace(/\bx\b/, () => owner)}\`.`
      : "SQL has no methods: a function's name comes first, as in `sum(amount)`.";
  }
  if (token === '~' && /[\w)'"]\s*$/.test(before) && !/\b(and|or|not|when|where|then|else)\s*$/i.test(before))
    return "To match a pattern, write `regexp_matches(x, 'pattern')`.";
  if (token === '~' || token === '!') return 'To negate a condition, write `NOT` before it.';
  if (token === '[' && /\bin\s*$/i.test(before)) return "The list after IN takes round brackets: `x IN ('a', 'b')`.";
  return /&|(?<!\|)\|(?!\|)/.test(bare) ? JOIN_CONDITIONS : undefined;
}
