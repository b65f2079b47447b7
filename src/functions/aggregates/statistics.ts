import { allOf, cast, divide, expr, notNull, number, typed, when } from '../../expression/build.js';
import { DOUBLE, isNumeric } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateCall, AggregateFunction, AggregateTable } from '../aggregate.js';
import { intervalOf, isInterval, lengthOf } from './intervals.js';

function variance(call: AggregateCall, x: Expr, form: 'sample' | 'population'): Expr {
  const spread = spreadWithin(rangeOf(call, x), call.reduce('covariance', [x, x]));
  const count = call.reduce('count', [x]);
  return form === 'population' ? spread : divide(expr`${spread} * ${count}`, expr`${count} - 1`);
}

function statistic(usage: string, summary: string, lower: (call: AggregateCall, x: Expr) => Expr): AggregateFunction {
  return { usage, summary, parameters: ['double'], empty: 'NULL', lower: (call, x) => typed(lower(call, x), DOUBLE) };
}

/** Rounding can leave equal values a tiny spread, so the extremes decide. With a NaN or an infinity it is not 0. */
export function rangeOf(call: AggregateCall, x: Expr, condition?: Expr): Expr {
  return expr`${call.reduce('max', [x], { condition })} - ${call.reduce('min', [x], { condition })}`;
}

/** A spread that is exactly 0 where the values' range is. */
export function spreadWithin(range: Expr, spread: Expr): Expr {
  return typed(expr`CASE WHEN ${range} = 0 THEN 0 ELSE ${spread} END`, DOUBLE);
}

/** Over the rows where neither value is NULL. */
function correlation(call: AggregateCall, x: Expr, y: Expr): Expr {
  const condition = allOf(notNull(x), notNull(y));
  const covariance = (a: Expr, b: Expr): Expr => call.reduce('covariance', [a, b], { condition });
  const varies = (a: Expr): Expr => expr`${rangeOf(call, a, condition)} <> 0`;
  const enough = expr`${call.reduce('count', [x], { condition })} > 1`;
  const spreads = expr`sqrt(${covariance(x, x)}) * sqrt(${covariance(y, y)})`;
  return when(allOf(enough, varies(x), varies(y)), divide(covariance(x, y), spreads));
}

function shape(call: AggregateCall, x: Expr, power: 3 | 4, finish: (moment: Expr, n: Expr) => Expr): Expr {
  const count = call.reduce('count', [x]);
  const central = (order: number): Expr => call.reduce('moment', [x, number(order)]);
  const moment = divide(central(power), expr`pow(${central(2)}, ${power / 2})`);
  return when(allOf(expr`${count} >= ${power}`, expr`${rangeOf(call, x)} <> 0`), finish(moment, cast(count, 'DOUBLE')));
}

function quantile(call: AggregateCall, x: Expr, fraction: Expr): Expr {
  if (isInterval(x)) return intervalOf(quantile(call, lengthOf(x), fraction));
  // A quantile of decimals would be cut to their scale.
  return call.reduce('quantile', [!x.type || isNumeric(x.type) ? cast(x, 'DOUBLE') : x, fraction]);
}

export const STATISTICS: AggregateTable = {
  stddev: {
    ...statistic(
      'stddev(x)',
      'The sample standard deviation, of two or more values.',
      (call, x) => expr`sqrt(${variance(call, x, 'sample')})`,
    ),
    aliases: ['stddev_samp'],
  },
  variance: {
    ...statistic('variance(x)', 'The sample variance, of two or more values.', (call, x) =>
      variance(call, x, 'sample'),
    ),
    aliases: ['var_samp', 'variance_samp'],
  },
  stddev_pop: statistic(
    'stddev_pop(x)',
    'The population standard deviation.',
    (call, x) => expr`sqrt(${variance(call, x, 'population')})`,
  ),
  var_pop: statistic('var_pop(x)', 'The population variance.', (call, x) => variance(call, x, 'population')),
  skewness: statistic('skewness(x)', 'The sample skewness, of three or more values that vary.', (call, x) =>
    shape(call, x, 3, (moment, n) => divide(expr`${moment} * sqrt(${n} * (${n} - 1))`, expr`${n} - 2`)),
  ),
  kurtosis: statistic('kurtosis(x)', 'The sample excess kurtosis, of four or more values that vary.', (call, x) =>
    shape(call, x, 4, (moment, n) =>
      divide(expr`(${n} - 1) * ((${n} + 1) * (${moment} - 3) + 6)`, expr`(${n} - 2) * (${n} - 3)`),
    ),
  ),
  corr: {
    usage: 'corr(x, y)',
    summary: "Pearson's correlation, where both values vary.",
    parameters: ['double', 'double'],
    empty: 'NULL',
    lower: correlation,
  },
  median: {
    usage: 'median(x)',
    summary: 'The exact middle value, or the mean of the middle two. NaN if any value is.',
    parameters: ['scale'],
    empty: 'NULL',
    lower: (call, x) => quantile(call, x, number(0.5)),
  },
  quantile: {
    usage: 'quantile(x, p)',
    summary: 'The exact quantile for a p from 0 to 1, interpolated between the values on each side.',
    parameters: ['scale', 'fraction'],
    empty: 'NULL',
    lower: quantile,
  },
};
