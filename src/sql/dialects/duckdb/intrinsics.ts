import { expr, struct } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { named, type OwnIntrinsics } from '../dialect.js';

// DuckDB 2.0 reads pandas' zoned times as TIMESTAMPTZ_NS, which few functions take, and its casts round nanoseconds.

/** A column that was a TIMESTAMPTZ where its schema was read may not be one where the SQL runs. */
function inMicros(zoned: Expr): Expr {
  if (zoned.type?.nanoseconds ?? zoned.type?.name === 'TIMESTAMPTZ_NS')
    return expr`make_timestamptz(epoch_ns(${zoned}) // 1000)`;
  return zoned.kind === 'column' ? expr`CAST(${zoned} AS TIMESTAMPTZ)` : zoned;
}

function flooredMicros(time: Expr): Expr {
  return expr`(epoch_ns(${time}) - @nanosPastMicros(${time})) // 1000`;
}

/** `typeof` is a constant, so DuckDB keeps just one branch. */
function utcFromAny(time: Expr): Expr {
  return expr`make_timestamp(CASE WHEN typeof(${time}) LIKE '%NS' THEN ${flooredMicros(time)}
    WHEN typeof(${time}) LIKE '%ZONE' THEN epoch_us(CAST(${time} AS TIMESTAMPTZ))
    ELSE epoch_us(CAST(${time} AS TIMESTAMP)) END)`;
}

function businessDays(first: Expr, last: Expr, holidays: Expr): Expr {
  const days = expr`generate_series(${first}, ${last}, INTERVAL 1 DAY)`;
  const open = (all: Expr, closed: Expr): Expr =>
    expr`list_filter(${all}, item -> isodow(item) < 6 AND NOT list_contains(${closed}, CAST(item AS DATE)))`;
  if (holidays.kind !== 'subquery') return open(days, holidays);
  // A lambda cannot hold a subquery, but its argument can.
  const both = struct([
    ['days', days],
    ['holidays', holidays],
  ]);
  return expr`list_extract(list_transform([${both}], part -> ${open(expr`part.days`, expr`part.holidays`)}), 1)`;
}

export const INTRINSICS: OwnIntrinsics = {
  epochMicros: named('epoch_us'),
  fromEpochMicros: named('make_timestamp'),
  intervalMicros: named('epoch_us'),
  intervalMonths: (length) => expr`12 * date_part('year', ${length}) + date_part('month', ${length})`,
  plusMonths: (length, months) => expr`${length} + to_months(CAST(${months} AS INTEGER))`,
  utcFromWall: (wall, zone) => expr`@wallFromZoned(timezone(${zone}, ${wall}), 'UTC')`,
  wallFromUtc: (utc, zone) => expr`timezone(${zone}, @zonedFromUtc(${utc}))`,
  // Going through the epoch needs no calendar, and so is many times faster than timezone('UTC', …).
  wallFromZoned: (zoned, zone) =>
    zone.kind === 'literal' && zone.value === 'UTC'
      ? expr`make_timestamp(epoch_us(${inMicros(zoned)}))`
      : expr`timezone(${zone}, ${inMicros(zoned)})`,
  utcFromAny,
  businessDays,
  isFinite: named('isfinite'),
  orInfinite: (time, stored) => expr`coalesce(${time}, CAST(CAST(${stored} AS TIMESTAMPTZ) AS TIMESTAMP))`,
  cutToMicros: (time) => expr`make_timestamp(${flooredMicros(time)})`,
  nanosPastMicros: (time) => expr`nanosecond(${time}) % 1000`,
  isZoned: (time) => expr`typeof(${time}) IN ('TIMESTAMP WITH TIME ZONE', 'TIMESTAMPTZ_NS')`,
  zonedFromUtc: (utc) => expr`make_timestamptz(epoch_us(${utc}))`,
  parseTime: named('strptime'),
  raise: named('error'),
  listSort: named('list_sort'),
  listReverse: named('list_reverse'),
  listDistinct: named('list_distinct'),
  listMap: named('list_transform'),
  listFilter: named('list_filter'),
  listSum: named('list_sum'),
  listPositions: (list) => expr`generate_series(1, len(${list}))`,
  listTake: (list, count) => expr`list_slice(${list}, 1, ${count})`,
  listItem: named('list_extract'),
};
