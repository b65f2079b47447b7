// The aggregate calls that cases use, in families. A forced strategy falls back to plain SQL for what it cannot do,
// so most cases draw from one family only.

const calls = (text: string): string[] => text.trim().split(/\s*[;\n]\s*/);

const ADDITIVE = calls(`
  count(*); count(*); count(*); count(x); count_if(i > 0); count_if(s = 'a' OR b)
  sum(i); sum(d); sum(b); sum(i * 2 + 1); sum(coalesce(i, 7)); avg(i); avg(b); mean(d)
`);

const MERGEABLE = [
  ...ADDITIVE,
  ...calls(`
    sum(x); sum(x); sum(odd); sum(big); sum(6 / i); avg(x); avg(odd); avg(big)
    min(i); min(x); min(s); min(odd); max(x); max(d); max(s); max(odd); max(big); max(CAST(ts AS TIMESTAMP))
    bool_or(b); bool_and(b); bool_or(i > 0)
    weighted_avg(x, i); weighted_avg(odd, b); geomean(i); geomean(flat); geomean(abs(odd))
    sum(INTERVAL (i) HOUR); avg(INTERVAL (i) HOUR); max(INTERVAL (i) HOUR)
  `),
];

const MOMENTS = calls(`
  stddev(x); stddev(big); stddev_samp(i); stddev_pop(x); stddev_pop(odd); variance(odd); variance(big); var_samp(d)
  var_pop(big); var_pop(i); skewness(x); skewness(odd); skewness(big); kurtosis(x); kurtosis(i); kurtosis(odd)
  kurtosis(big); corr(x, i); corr(odd, x); corr(flat, x); skewness(flat); kurtosis(flat)
  1 / stddev(flat); 1 / stddev_pop(flat); 1 / variance(flat); 1 / var_pop(x)
`);

const ORDERED = calls(`
  first(s); first(i, true); first(odd); last(s); last(x); last(s, true); last(b); last(odd, true)
  arg_max(s, i); arg_max(i, odd); arg_min(s, x); arg_min(x, s); most_common(i AS n, x AS v, s AS name)
`);

const DISTINCT = calls(`
  count(DISTINCT s); count(DISTINCT s, i); count(DISTINCT odd); count_distinct(i); count_distinct(s, b)
  count(DISTINCT CAST(ts AS DATE)); approx_count_distinct(s)
`);

const HOLISTIC = calls(`
  collect_list(s); collect_list(i); collect_list(odd); first_n(s, 2); first_n(x, 3); last_n(i, 2); last_n(s, 3)
  collect_set(s); collect_set(odd); top_k(s, 2); top_k(i, 3); most_common(s); most_common(i); most_common(b)
  median(i); median(x); median(d); median(big); quantile(x, 0.25); quantile(i, 0.9); quantile(d, 0); quantile(x, 1)
  median(odd); quantile(odd, 0); quantile(odd, 0.25); entropy(s); entropy(i); histogram(s); histogram(i)
  histogram(s, i); histogram(odd, d); histogram(b, x); median(INTERVAL (i) HOUR); quantile(INTERVAL (i) HOUR, 0.9)
`);

const TIMED = calls(`
  time_since_last('second'); time_since_last('day'); time_since_first('hour'); time_since_first('week')
  mean_gap('minute'); mean_gap('day'); trend(x, 'day'); trend(i, 'hour'); trend(odd, 'week')
  decayed_sum(x, '7d'); decayed_sum(i, '12h'); decayed_avg(x, '7d'); decayed_avg(i, '12h')
  trend(flat, 'week'); decayed_sum(big, '1d'); decayed_avg(big, '1s')
  time_weighted_avg(x); time_weighted_avg(x); time_weighted_avg(i); time_weighted_avg(odd)
`);

export const UNTIMED_CALLS = [...MERGEABLE, ...MOMENTS, ...ORDERED, ...DISTINCT, ...HOLISTIC];

export const CHEAP_FAMILIES = [ADDITIVE, MERGEABLE, MERGEABLE, [...ADDITIVE, ...MOMENTS], [...ORDERED, ...TIMED]];

export const FAMILIES = [
  ...CHEAP_FAMILIES,
  DISTINCT,
  HOLISTIC,
  [...UNTIMED_CALLS, ...TIMED],
  [...UNTIMED_CALLS, ...TIMED],
];

export const RANKING_CALLS = calls(`
  row_number(); rank(); dense_rank(); percent_rank(); cume_dist(); ntile(3)
  lag(i); lag(s, 2); lag(i, 1, -9); lead(x); lead(i, 2, 0); lag(s) IGNORE NULLS; lead(i, 2) IGNORE NULLS
`);

export const ANALYTIC_CALLS = calls(`
  first_value(s); last_value(i); nth_value(x, 2)
  first_value(i) IGNORE NULLS; last_value(s) IGNORE NULLS; nth_value(s, 2) IGNORE NULLS
`);

export function isNumeric(call: string): boolean {
  return /^(count|sum|avg|mean|std|var|median|time_since|decayed|entropy)/.test(call) && !call.includes('INTERVAL');
}
