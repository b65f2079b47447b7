import { allOf, cast, divide, expr, notNull, struct, typed } from '../../expression/build.js';
import { BIGINT, DOUBLE } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateCall, AggregateTable } from '../aggregate.js';
import { totalType } from '../reducers.js';
import { intervalOf, isInterval, isTimeDifference, lengthOf, sumOfIntervals } from './intervals.js';

function countDistinct(call: AggregateCall, ...values: Expr[]): Expr {
  if (values.length === 1) return call.reduce('count', values, { distinct: true });
  const tuple = struct(values.map((value, index) => [`v${index + 1}`, value]));
  return call.reduce('count', [tuple], { distinct: true, condition: allOf(...values.map(notNull)) });
}

export const TOTALS: AggregateTable = {
  count: {
    usage: 'count(*), count(x), count(DISTINCT a, …)',
    summary: 'The number of events, of values, or of distinct values. A row with a NULL argument is skipped.',
    parameters: ['value'],
    optional: 1,
    repeats: true,
    takes: ['*', 'DISTINCT'],
    empty: '0',
    lower: (call, ...values) => {
      if (call.distinct && values.length > 0) return countDistinct(call, ...values);
      const nullable = values.filter((value) => value.kind !== 'literal' || value.form === 'null');
      return call.reduce('count', nullable.slice(0, 1), { condition: allOf(...nullable.slice(1).map(notNull)) });
    },
  },
  count_if: {
    usage: 'count_if(condition)',
    summary: 'The number of events that meet the condition.',
    parameters: ['condition'],
    empty: '0',
    lower: (call, condition) => call.reduce('count', [], { condition }),
  },
  count_distinct: {
    usage: 'count_distinct(a, …)',
    summary: 'The same as `count(DISTINCT a, …)`.',
    parameters: ['value'],
    repeats: true,
    empty: '0',
    lower: countDistinct,
  },
  approx_count_distinct: {
    usage: 'approx_count_distinct(x)',
    summary: "The engine's estimate of the number of distinct values.",
    parameters: ['value'],
    empty: '0',
    lower: (call, x) => call.reduce('approxDistinct', [x]),
  },
  sum: {
    usage: 'sum(x)',
    summary:
      'The total. Booleans count as 1 and 0, integers give a BIGINT, and decimals stay exact. It takes intervals too.',
    parameters: ['amount'],
    takes: ['DISTINCT'],
    empty: 'NULL',
    lower: (call, x) => {
      if (isInterval(x)) return sumOfIntervals(call, x);
      const total = call.reduce('sum', [x], { distinct: call.distinct });
      return totalType(x.type) === BIGINT ? cast(total, 'BIGINT') : total;
    },
  },
  avg: {
    usage: 'avg(x)',
    summary: 'The mean. Of a condition, it is the share of events that meet it.',
    aliases: ['mean'],
    parameters: ['scale'],
    takes: ['DISTINCT'],
    empty: 'NULL',
    lower: (call, x) => {
      // A value of unknown type may be a boolean, which engines do not average.
      const mean = (value: Expr): Expr =>
        call.reduce('avg', [value.type ? value : cast(value, 'DOUBLE')], { distinct: call.distinct });
      return isTimeDifference(x) ? intervalOf(mean(lengthOf(x))) : mean(x);
    },
  },
  weighted_avg: {
    usage: 'weighted_avg(x, w)',
    summary:
      'The mean of x with the weights w. A row with a NULL argument is skipped, and weights that add up to 0 give NULL.',
    parameters: ['double', 'double'],
    empty: 'NULL',
    lower: (call, x, weight) =>
      divide(
        call.reduce('sum', [typed(expr`${x} * ${weight}`, DOUBLE)]),
        call.reduce('sum', [weight], { condition: notNull(x) }),
      ),
  },
  geomean: {
    usage: 'geomean(x)',
    summary: 'The geometric mean. It is 0 if a value is 0, and NULL if one is negative.',
    parameters: ['double'],
    empty: 'NULL',
    lower: (call, x) => {
      const least = call.reduce('min', [x]);
      const logarithm = call.reduce('avg', [typed(expr`ln(CASE WHEN ${x} > 0 THEN ${x} END)`, DOUBLE)]);
      // Multiplying by 0 lets a NaN through.
      return typed(
        expr`CASE WHEN ${least} > 0 THEN exp(${logarithm}) WHEN ${least} = 0 THEN 0 * exp(coalesce(${logarithm}, 0)) END`,
        DOUBLE,
      );
    },
  },
  min: {
    usage: 'min(x)',
    summary: 'The least value.',
    parameters: ['value'],
    takes: ['DISTINCT'],
    empty: 'NULL',
    lower: (call, x) => call.reduce('min', [x]),
  },
  max: {
    usage: 'max(x)',
    summary: 'The greatest value. NaN is the greatest number.',
    parameters: ['value'],
    takes: ['DISTINCT'],
    empty: 'NULL',
    lower: (call, x) => call.reduce('max', [x]),
  },
  bool_or: {
    usage: 'bool_or(condition)',
    summary: 'Whether any event meets the condition.',
    parameters: ['condition'],
    empty: 'NULL',
    lower: (call, condition) => call.reduce('max', [cast(condition, 'BOOLEAN')]),
  },
  bool_and: {
    usage: 'bool_and(condition)',
    summary: 'Whether every event meets the condition.',
    parameters: ['condition'],
    empty: 'NULL',
    lower: (call, condition) => call.reduce('min', [cast(condition, 'BOOLEAN')]),
  },
};
