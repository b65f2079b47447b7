import { expr } from '../../../expression/build.js';
import { named, type OwnIntrinsics } from '../dialect.js';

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
    zone.kind === 'literal' && zone.value === 'UTC' ? expr`@utcFromAny(${zoned})` : expr`timezone(${zone}, ${zoned})`,
  utcFromAny: (time) => expr`make_timestamp(epoch_us(${time}))`,
  isZoned: (time) => expr`typeof(${time}) = 'TIMESTAMP WITH TIME ZONE'`,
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
