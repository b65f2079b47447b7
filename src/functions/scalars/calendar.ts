import { call, cast, expr, intrinsic, typed } from '../../expression/build.js';
import { atUtc, today, wallFromZoned } from '../../expression/clock.js';
import { BIGINT, DATE, DOUBLE, TIMESTAMP, VARCHAR } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { textOf } from '../parameters.js';
import { builtIn, type ScalarFunction, type ScalarTable } from '../scalar.js';

function part(name: string, summary: string): ScalarFunction {
  return builtIn(`${name}(time)`, summary, BIGINT);
}

export function hasOffset(format: string): boolean {
  return /%z/i.test(format.replaceAll('%%', ''));
}

/** Text that is read as a time with a zone: its offset counts if it has one, and otherwise it is on the wall clock. */
export function wallFromText(value: Expr, zone: string, lenient?: boolean): Expr {
  const as = (target: string): Expr => ({ kind: 'cast', target, lenient, args: [value] });
  const zoned = expr`regexp_matches(${cast(value, 'VARCHAR')}, ':[0-9.]+ ?([+-][0-9]|[A-Za-z])')`;
  return typed(
    expr`CASE WHEN ${zoned} THEN ${wallFromZoned(as('TIMESTAMP WITH TIME ZONE'), zone)} ELSE ${as('TIMESTAMP')} END`,
    TIMESTAMP,
  );
}

export const CALENDAR: ScalarTable = {
  year: part('year', 'The year.'),
  quarter: part('quarter', 'The quarter, from 1 to 4.'),
  month: part('month', 'The month, from 1 to 12.'),
  day: { ...part('day', 'The day of the month.'), aliases: ['dayofmonth'] },
  dayofweek: part('dayofweek', 'The day of the week, from 0 for Sunday to 6.'),
  isodow: part('isodow', 'The day of the week, from 1 for Monday to 7.'),
  dayofyear: part('dayofyear', 'The day of the year, from 1.'),
  hour: part('hour', 'The hour, from 0 to 23.'),
  minute: part('minute', 'The minute.'),
  second: part('second', 'The whole seconds.'),
  date_part: builtIn(
    'date_part(part, time)',
    'One of the parts above by name. Also written `EXTRACT(part FROM time)`.',
    ([name]) => (/^(epoch|julian)$/i.test(textOf(name) ?? 'epoch') ? DOUBLE : BIGINT),
  ),
  date_trunc: {
    usage: 'date_trunc(unit, time)',
    summary: "The TIMESTAMP at which the time's year, quarter, month, week, day, hour, minute or second starts.",
    parameters: ['value', 'value'],
    // DuckDB 1.4 gives a DATE for the longer units.
    lower: (_, unit, time) => cast(call('date_trunc', unit, time), 'TIMESTAMP'),
  },
  date_diff: builtIn(
    'date_diff(unit, from, to)',
    "How many boundaries of a unit such as `'day'` lie between two times.",
    BIGINT,
  ),
  make_date: builtIn('make_date(year, month, day)', 'A DATE.', DATE),
  strftime: builtIn('strftime(time, format)', "A time as text, in a format such as `'%d.%m.%Y'`.", VARCHAR),
  strptime: {
    usage: 'strptime(text, format)',
    summary: 'A TIMESTAMP from text.',
    parameters: ['value', 'word'],
    lower: ({ zone }, value, format) => {
      const parsed = intrinsic('parseTime', value, format);
      return hasOffset(textOf(format) ?? '') ? wallFromZoned(parsed, zone) : typed(parsed, TIMESTAMP);
    },
  },
  to_timestamp: {
    usage: 'to_timestamp(seconds)',
    summary: 'The wall-clock time at a number of seconds since 1970.',
    parameters: ['double'],
    lower: ({ zone }, seconds) =>
      typed(atUtc(intrinsic('fromEpochMicros', cast(expr`${seconds} * 1000000`, 'BIGINT')), zone).wall, TIMESTAMP),
  },
  now: {
    usage: 'now()',
    summary: 'The wall-clock time when the query runs. For the time of the row, use `anchor()`.',
    aliases: ['current_timestamp'],
    parameters: [],
    lower: ({ zone }) => wallFromZoned(intrinsic('now'), zone),
  },
  today: {
    usage: 'today()',
    summary: 'The date of `now()`.',
    aliases: ['current_date'],
    parameters: [],
    lower: ({ zone }) => today(zone),
  },
};
