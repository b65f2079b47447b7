import { expr, typed } from '../../../expression/build.js';
import { TIMESTAMP } from '../../../expression/data-type.js';
import type { Expr } from '../../../expression/tree.js';
import { exprKey } from '../../../expression/walk.js';
import { textOf } from '../../../functions/parameters.js';
import { plainCast } from './casts.js';
import { EPOCH, epochMicros, epochSeconds, sinceEpoch } from './clock.js';
import { refuse, spark } from './native.js';
import { typeOf } from './types.js';

type OfTime = (time: Expr) => Expr;

const asDate: OfTime = (time) => plainCast(time, 'DATE');
/** Left to itself, Spark would place a DATE in the session's zone. */
const asWall: OfTime = (time) => plainCast(typed(time, typeOf(time)), 'TIMESTAMP');

/** Each gives an INT. */
export const PARTS = {
  year: (time) => spark`year(${time})`,
  quarter: (time) => spark`quarter(${time})`,
  month: (time) => spark`month(${time})`,
  day: (time) => spark`day(${time})`,
  dayofweek: (time) => expr`${spark`dayofweek(${time})`} - 1`,
  isodow: (time) => expr`${spark`weekday(${time})`} + 1`,
  dayofyear: (time) => spark`dayofyear(${time})`,
  hour: (time) => spark`hour(${asWall(time)})`,
  minute: (time) => spark`minute(${asWall(time)})`,
  second: (time) => spark`second(${asWall(time)})`,
} satisfies Record<string, OfTime>;

const NAMED_PARTS: Readonly<Record<string, OfTime>> = {
  ...PARTS,
  dow: PARTS.dayofweek,
  doy: PARTS.dayofyear,
  dayofmonth: PARTS.day,
  week: (time) => spark`weekofyear(${time})`,
  isoyear: (time) => spark`extract(YEAROFWEEK FROM ${asDate(time)})`,
  epoch: (time) => epochSeconds(asWall(time)),
};

const INTERVAL_PARTS: Readonly<Record<string, OfTime>> = {
  day: (length) => spark`extract(DAY FROM ${length})`,
  hour: (length) => spark`extract(HOUR FROM ${length})`,
  minute: (length) => spark`extract(MINUTE FROM ${length})`,
  second: (length) => spark`extract(SECOND FROM ${length})`,
  epoch: (length) => spark`CAST(CAST(${length} AS INTERVAL DAY TO SECOND) AS DECIMAL(18,6))`,
};

/** How many whole units lie between 1970-01-01 and a time. */
const COUNTS = {
  year: (time) => expr`${PARTS.year(time)} - 1970`,
  quarter: (time) => expr`(${PARTS.year(time)} - 1970) * 4 + ${PARTS.quarter(time)} - 1`,
  month: (time) => expr`(${PARTS.year(time)} - 1970) * 12 + ${PARTS.month(time)} - 1`,
  day: (time) => spark`unix_date(${asDate(time)})`,
  hour: (time) => spark`floor(${epochSeconds(asWall(time))} / 3600)`,
  minute: (time) => spark`floor(${epochSeconds(asWall(time))} / 60)`,
  second: (time) => spark`floor(${epochSeconds(asWall(time))})`,
  millisecond: (time) => spark`floor(${epochSeconds(asWall(time))} * 1000)`,
  microsecond: (time) => epochMicros(asWall(time)),
} satisfies Record<string, OfTime>;

function unitOf(unit: Expr): string | undefined {
  return textOf(unit)?.toLowerCase().replace(/s$/, '');
}

function lookUp(table: Readonly<Record<string, OfTime>>, unit: Expr, callee: string): OfTime {
  const name = unitOf(unit);
  const found = name !== undefined && Object.hasOwn(table, name) ? table[name] : undefined;
  const subject = name === undefined ? 'a unit that comes from a column' : `the unit '${textOf(unit)}'`;
  return found ?? refuse(`\`${callee}\` with ${subject}`, "Write a unit such as 'day'.", unit);
}

export function datePart(unit: Expr, time: Expr): Expr {
  const parts = typeOf(time)?.family === 'interval' ? INTERVAL_PARTS : NAMED_PARTS;
  return plainCast(lookUp(parts, unit, 'date_part')(time), unitOf(unit) === 'epoch' ? 'DOUBLE' : 'BIGINT');
}

export function dateDiff(unit: Expr, from: Expr, to: Expr): Expr {
  if (unitOf(unit) === 'week') return spark`(datediff(${asDate(to)}, ${asDate(from)}) div 7)`;
  const count = lookUp(COUNTS, unit, 'date_diff');
  return plainCast(exprKey(from) === exprKey(EPOCH) ? count(to) : expr`${count(to)} - (${count(from)})`, 'BIGINT');
}

export function dateTrunc(unit: Expr, time: Expr): Expr {
  const name = unitOf(unit) ?? '';
  if (name === 'day') return asWall(asDate(time));
  if (['year', 'quarter', 'month', 'week'].includes(name)) {
    return asWall(spark([`trunc(`, `, '${name}')`], asDate(time)));
  }
  const count = plainCast(lookUp(COUNTS, unit, 'date_trunc')(time), 'BIGINT');
  return typed(sinceEpoch(count, name.toUpperCase()), TIMESTAMP);
}
