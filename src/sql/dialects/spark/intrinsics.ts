import { call, number } from '../../../expression/build.js';
import { named, type OwnIntrinsics } from '../dialect.js';
import { epochMicros, sinceEpoch, utcFromAny, utcFromWall, utcFromZoned, wallFromUtc } from './clock.js';
import { parseTime } from './formats.js';
import { spark } from './native.js';
import { divide } from './operators.js';

export const INTRINSICS: OwnIntrinsics = {
  divide,
  shiftRight: named('shiftright'),
  epochMicros,
  fromEpochMicros: (micros) => sinceEpoch(micros, 'MICROSECOND'),
  intervalMicros: (length) => spark`(${length} div INTERVAL 1 MICROSECOND)`,
  // Spark's intervals of months are another type, which it refuses to measure in microseconds.
  intervalMonths: () => number(0),
  plusMonths: (length) => length,
  utcFromWall,
  wallFromUtc,
  wallFromZoned: (zoned, zone) => wallFromUtc(utcFromZoned(zoned), zone),
  utcFromAny,
  isZoned: (time) => spark`typeof(${time}) = 'timestamp'`,
  zonedFromUtc: (utc) => call('timestamp_micros', epochMicros(utc)),
  parseTime,
  businessDays: (first, last, holidays) =>
    spark`array_except(filter(sequence(${first}, ${last}), item -> weekday(item) < 5), ${holidays})`,
  // Unguarded, a sequence would count down.
  series: (first, last) =>
    spark`explode(CASE WHEN ${first} <= ${last} THEN sequence(CAST(${first} AS BIGINT), ${last}) END)`,
  explode: named('explode'),
  raise: named('raise_error'),
  inputPosition: named('monotonically_increasing_id'),
  listSort: named('sort_array'),
  listReverse: named('reverse'),
  listDistinct: named('array_distinct'),
  listMap: named('transform'),
  listFilter: named('filter'),
  listSum: (list) =>
    spark`aggregate(${list}, CAST(NULL AS DOUBLE), (total, term) -> coalesce(total + term, total, term))`,
  listPositions: (list) => spark`transform(${list}, (listed, i) -> i + 1)`,
  listTake: (list, count) => spark`slice(${list}, 1, ${count})`,
  listItem: named('try_element_at'),
};
