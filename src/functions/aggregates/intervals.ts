import { cast, expr, intrinsic, typed } from '../../expression/build.js';
import { timestampLiteral } from '../../expression/clock.js';
import { BIGINT, INTERVAL, isTemporal, TIMESTAMP } from '../../expression/data-type.js';
import { microseconds } from '../../expression/microseconds.js';
import type { Expr } from '../../expression/tree.js';
import { DAY } from '../../time/units.js';
import type { AggregateCall } from '../aggregate.js';

// Engines aggregate few kinds of interval, so these are reduced as numbers.

export function isInterval(value: Expr): boolean {
  return value.type?.family === 'interval';
}

/** Such an interval has no months. */
export function isTimeDifference(value: Expr): boolean {
  return isInterval(value) && value.kind === 'operator' && value.args.every(({ type }) => isTemporal(type));
}

/** In microseconds, with 30 days to a month, which is how intervals compare. */
export function lengthOf(interval: Expr): Expr {
  return typed(intrinsic('intervalMicros', interval), BIGINT);
}

/** In days and less, as the difference of two times is. */
export function intervalOf(micros: Expr): Expr {
  const time = typed(intrinsic('fromEpochMicros', cast(micros, 'BIGINT')), TIMESTAMP);
  return typed(expr`${time} - ${timestampLiteral(0n)}`, INTERVAL);
}

/** Months add up to months. */
export function sumOfIntervals(call: AggregateCall, x: Expr): Expr {
  const { distinct } = call;
  const length = call.reduce('sum', [lengthOf(x)], { distinct });
  if (distinct || isTimeDifference(x)) return intervalOf(length);
  const months = call.reduce('sum', [typed(intrinsic('intervalMonths', x), BIGINT)]);
  const rest = intervalOf(typed(expr`${length} - ${months} * ${microseconds(30 * DAY)}`, length.type));
  return typed(intrinsic('plusMonths', rest, months), INTERVAL);
}
