import { fail } from '../../diagnostics/windrow-error.js';
import { allOf, cast, divide, expr, field, notNull, typed, when } from '../../expression/build.js';
import { microsBetween } from '../../expression/clock.js';
import { DOUBLE } from '../../expression/data-type.js';
import { microseconds } from '../../expression/microseconds.js';
import type { Expr } from '../../expression/tree.js';
import { MINUTE } from '../../time/units.js';
import type { AggregateCall, AggregateFunction, AggregateTable } from '../aggregate.js';
import { sortable } from './sortable.js';
import { rangeOf, spreadWithin } from './statistics.js';

function timeSince(end: 'first' | 'last'): AggregateFunction {
  return {
    usage: `time_since_${end}(unit)`,
    summary: `The time from the ${end} event to the anchor.`,
    parameters: ['unit'],
    empty: 'NULL',
    lower: (call, unit) =>
      divide(microsBetween(call.reduce(end === 'first' ? 'min' : 'max', [call.time()]), call.anchor()), unit),
  };
}

/** Only a row of a `regroup` or `frame` step can lack a time. */
function hasValueAndTime(call: AggregateCall, x: Expr): Expr | undefined {
  const time = call.time();
  return allOf(notNull(x), time.kind === 'slot' ? undefined : notNull(time));
}

function decayed(call: AggregateCall, reducer: 'decayedSum' | 'decayedAvg', x: Expr, halfLife: Expr): Expr {
  return call.reduce(reducer, [x, call.time(), halfLife], { condition: hasValueAndTime(call, x) });
}

/**
 * A mean of microseconds since 1970 is rounded to a quarter of one, which spoils the slope of a short burst. Its times
 * are counted from the start of their minute instead, or from half past if the burst runs into the next minute.
 */
function trend(call: AggregateCall, x: Expr, unit: Expr): Expr {
  const [time, condition] = [call.time(), hasValueAndTime(call, x)];
  const micros = (of: Expr): Expr => expr`@epochMicros(${of})`;
  const inMinute = (of: Expr): Expr => expr`${of} % ${microseconds(MINUTE)}`;
  const slope = (of: Expr): Expr => {
    const t = cast(of, 'DOUBLE');
    return divide(call.reduce('covariance', [x, t], { condition }), call.reduce('covariance', [t, t], { condition }));
  };
  const [first, last] = [call.reduce('min', [time], { condition }), call.reduce('max', [time], { condition })];
  const perMicrosecond = expr`CASE
    WHEN ${microsBetween(first, last)} > ${microseconds(MINUTE / 4)} THEN ${slope(micros(time))}
    WHEN ${inMinute(micros(first))} < ${inMinute(micros(last))} THEN ${slope(inMinute(micros(time)))}
    ELSE ${slope(inMinute(expr`${micros(time)} + ${microseconds(MINUTE / 2)}`))} END`;
  return when(expr`${first} < ${last}`, spreadWithin(rangeOf(call, x, condition), expr`${perMicrosecond} * ${unit}`));
}

function timeWeightedAverage(call: AggregateCall, x: Expr): Expr {
  const span = call.span();
  if (!span.end)
    fail(
      'invalid_window',
      '`time_weighted_avg` needs a window that ends at some time.',
      'Give it a length, as in `next 30d`.',
    );
  const condition = notNull(x);
  const row = sortable([...call.order(), { name: 'value', value: x, nullable: false }]);
  const [first, last] = [call.reduce('min', [call.time()], { condition }), call.reduce('max', [row], { condition })];
  const end = call.reduce('windowEnd', [], { condition });
  const latest = field(last, 'value');
  const tail = expr`${latest} * ${microsBetween(field(last, 'event_time'), end)}`;
  const inside = expr`coalesce(${call.reduce('area', [row], { condition })}, 0) + ${tail}`;
  // Where no time has passed, the latest value stands.
  const mean = (area: Expr, from: Expr): Expr =>
    typed(expr`coalesce(${divide(area, microsBetween(from, end))}, ${latest})`, DOUBLE);
  if (!span.start) return mean(inside, first);
  const start = call.reduce('windowStart', [], { condition });
  const carried = field(call.reduce('max', [row], { condition, carried: true }), 'value');
  const withCarried = mean(expr`${carried} * ${microsBetween(start, first)} + ${inside}`, start);
  return typed(
    expr`CASE WHEN ${first} IS NULL THEN ${carried}
      WHEN ${carried} IS NOT NULL AND ${first} > ${start} THEN ${withCarried} ELSE ${mean(inside, first)} END`,
    DOUBLE,
  );
}

export const TIMING: AggregateTable = {
  time_since_last: timeSince('last'),
  time_since_first: timeSince('first'),
  mean_gap: {
    usage: 'mean_gap(unit)',
    summary: 'The mean time between one event and the next, for two or more events.',
    parameters: ['unit'],
    empty: 'NULL',
    lower: (call, unit) => {
      const time = [call.time()];
      const extent = divide(microsBetween(call.reduce('min', time), call.reduce('max', time)), unit);
      return divide(extent, expr`${call.reduce('count', time)} - 1`);
    },
  },
  trend: {
    usage: 'trend(x, unit)',
    summary: 'The least-squares slope of x per unit of time, for events at two or more times.',
    parameters: ['double', 'unit'],
    empty: 'NULL',
    lower: trend,
  },
  time_weighted_avg: {
    usage: 'time_weighted_avg(x)',
    summary:
      "The mean over time of a level, such as a balance. Each value holds until the next, or the window's end. The last value before the window is carried in, so it is also the result for a window with no events. Time before the first value does not count.",
    parameters: ['double'],
    empty: 'NULL',
    lower: timeWeightedAverage,
  },
  decayed_sum: {
    usage: 'decayed_sum(x, half_life)',
    summary:
      "The sum with each value's weight halved for every half-life, such as `'7d'`, that it lies before the anchor.",
    parameters: ['double', 'length'],
    empty: 'NULL',
    lower: (call, x, halfLife) => {
      // Asked for only to refuse a step that has none.
      call.anchor();
      return decayed(call, 'decayedSum', x, halfLife);
    },
  },
  decayed_avg: {
    usage: 'decayed_avg(x, half_life)',
    summary: 'The mean with the weights of `decayed_sum`.',
    parameters: ['double', 'length'],
    empty: 'NULL',
    lower: (call, x, halfLife) => decayed(call, 'decayedAvg', x, halfLife),
  },
};
