import { expr, typed } from '../../../expression/build.js';
import { interval, timestampLiteral } from '../../../expression/clock.js';
import { BIGINT, TIMESTAMP } from '../../../expression/data-type.js';
import type { Expr } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { UTC } from '../../../time/zone.js';
import { spark } from './native.js';

// Most of Spark's time functions take a TIMESTAMP_NTZ through the session's zone, and so move a time that this zone
// skips. Only those that do not are used here: subtraction, adding intervals, and convert_timezone.

export const EPOCH = timestampLiteral(0n);

export function epochSeconds(time: Expr): Expr {
  return spark`CAST(${time} - ${EPOCH} AS DECIMAL(18,6))`;
}

export function epochMicros(time: Expr): Expr {
  return typed(spark`((${time} - ${EPOCH}) div INTERVAL 1 MICROSECOND)`, BIGINT);
}

export function sinceEpoch(count: Expr, unit: string): Expr {
  return typed(expr`${EPOCH} + ${interval(count, unit)}`, TIMESTAMP);
}

export function wallFromUtc(utc: Expr, zone: Expr): Expr {
  return textOf(zone) === UTC ? utc : typed(spark`convert_timezone('UTC', ${zone}, ${utc})`, TIMESTAMP);
}

export function utcFromZoned(zoned: Expr): Expr {
  return sinceEpoch(spark`unix_micros(${zoned})`, 'MICROSECOND');
}

/** Spark takes the earlier of a repeated time. The next day's offset gives the later, wherever that offset fits. */
export function utcFromWall(wall: Expr, zone: Expr): Expr {
  const later = expr`${spark`convert_timezone(${zone}, 'UTC', ${wall} + INTERVAL 1 DAY)`} - ${spark`INTERVAL 1 DAY`}`;
  return spark`CASE WHEN ${wallFromUtc(later, zone)} = ${wall} THEN ${later}
    ELSE convert_timezone(${zone}, 'UTC', ${wall}) END`;
}

/** `typeof` is a constant, so Spark keeps just one branch. */
export function utcFromAny(time: Expr): Expr {
  return spark`CASE typeof(${time}) WHEN 'timestamp' THEN ${utcFromZoned(spark`CAST(${time} AS TIMESTAMP_LTZ)`)}
    ELSE CAST(${time} AS TIMESTAMP_NTZ) END`;
}
