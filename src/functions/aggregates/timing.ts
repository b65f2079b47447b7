import { allOf, cast, divide, expr, field, notNull, struct, typed, when } from '../../expression/build.js';
import { microsBetween } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateCall, AggregateFunction, AggregateTable } from '../aggregate.js';
import { mapItems } from './sortable.js';
import { pairsOf } from './statistics.js';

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

function weight(time: Expr, reference: Expr, halfLife: Expr): Expr {
  return expr`pow(0.5, ${divide(microsBetween(time, reference), halfLife)})`;
}

/** Weighs from the latest event, not the anchor: the ratio is the same, and old weights cannot all round to zero. */
function decayedAverage(call: AggregateCall, x: Expr, halfLife: Expr): Expr {
  const condition = allOf(notNull(x), notNull(call.time()));
  const event = struct([
    ['event_time', call.time()],
    ['value', x],
  ]);
  const events = call.reduce('collect', [event], { condition });
  const latest = call.reduce('max', [call.time()], { condition });
  const weightOf = (item: Expr): Expr => weight(field(item, 'event_time'), latest, halfLife);
  const weighted = mapItems(events, (item) => expr`${field(item, 'value')} * ${weightOf(item)}`);
  return divide(expr`@listSum(${weighted})`, expr`@listSum(${mapItems(events, weightOf)})`);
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
    lower: (call, x, unit) => {
      const time = cast(expr`@epochMicros(${call.time()})`, 'DOUBLE');
      const pairs = pairsOf(call, x, time);
      return when(
        pairs.varies(time),
        divide(expr`${pairs.covariance(x, time)} * ${unit}`, pairs.covariance(time, time)),
      );
    },
  },
  decayed_sum: {
    usage: 'decayed_sum(x, half_life)',
    summary:
      "The sum with each value's weight halved for every half-life, such as `'7d'`, that it lies before the anchor.",
    parameters: ['double', 'length'],
    empty: 'NULL',
    lower: (call, x, halfLife) =>
      call.reduce('sum', [typed(expr`${x} * ${weight(call.time(), call.anchor(), halfLife)}`, x.type)]),
  },
  decayed_avg: {
    usage: 'decayed_avg(x, half_life)',
    summary: 'The mean with the weights of `decayed_sum`.',
    parameters: ['double', 'length'],
    empty: 'NULL',
    lower: decayedAverage,
  },
};
