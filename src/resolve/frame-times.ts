import { cast, expr, intrinsic, number, operator, typed } from '../expression/build.js';
import {
  atBoundary,
  interval,
  intervalParts,
  microsBetween,
  momentOf,
  shifted,
  timestampLiteral,
  wallClockOf,
} from '../expression/clock.js';
import { parseType } from '../expression/data-type.js';
import { child, type Expr, type SortKey } from '../expression/tree.js';
import { addShift } from '../time/calendar.js';
import { clockChanges } from '../time/clock-changes.js';
import { DAY, fixedLength, NO_SHIFT, scaled, type Shift } from '../time/units.js';
import { UTC } from '../time/zone.js';
import { nanosOf } from './input.js';
import type { Shape } from './shape.js';

// A frame sorts times by their instants, to the nanosecond, although expressions read them on the wall clock.

/** What a RANGE sorts by, and how far from the row an offset reaches there. */
export interface TimeAxis {
  readonly value: Expr;
  distance(offset: Shift): Expr;
}

const NANOS = 'DECIMAL(38,0)';
/** Further from 1970 than any time and any offset from it. */
const INFINITE_NANOS = 10n ** 22n;
const DAYS_IN_LEAP_CYCLE = 1461;

/** The column that an expression reads as wall-clock time, if it is or may be a TIMESTAMPTZ. */
function zonedColumn(value: Expr): Expr | undefined {
  if (value.kind !== 'intrinsic') return undefined;
  return value.name === 'orInfinite' ? child(value, 1) : value.name === 'wallFromZoned' ? child(value) : undefined;
}

/** The keys that put times in order. The wall clock cannot, as it runs through an hour twice in autumn. */
export function inTimeOrder(key: SortKey, shape: Shape): SortKey[] {
  const value = zonedColumn(key.value) ?? key.value;
  const nanos = nanosOf(value, shape);
  return [value, ...(nanos?.kind === 'column' ? [nanos] : [])].map((one) => ({ ...key, value: one }));
}

export function timeAxis(key: SortKey, offsets: readonly Shift[], shape: Shape, zone: string): TimeAxis {
  const zoned = zonedColumn(key.value);
  const nanos = nanosOf(zoned ?? key.value, shape);
  const onCalendar = offsets.some(({ months, days }) => months !== 0 || days !== 0);
  const changes = zoned && onCalendar ? clockChanges(zone) : [];
  // Where the clock never changes, it is as good as the instant, and months can be counted on it.
  const clock = zoned && (changes.length > 0 || !onCalendar) ? UTC : zone;
  const time = zoned
    ? momentOf(zoned, clock).wall
    : nanos
      ? momentOf(key.value, UTC).wall
      : cast(key.value, 'TIMESTAMP');
  const jumps = [0, ...changes.flatMap(({ before, after }) => [before - after, after - before])];

  const edge = (shift: Shift): Expr => {
    if (!zoned || changes.length === 0) return shifted(time, shift);
    const day = atBoundary(shifted(momentOf(zoned, zone).wall, { ...shift, micros: 0 }), zone).utc;
    const instant = shifted(day, { ...NO_SHIFT, micros: shift.micros });
    return zoned.type ? instant : expr`CASE WHEN @isZoned(${zoned}) THEN ${instant} ELSE ${shifted(time, shift)} END`;
  };
  const inUnits = (micros: Expr): Expr =>
    nanos ? expr`${cast(micros, NANOS)} * 1000` : interval(micros, 'MICROSECOND');
  const constant = (micros: number): Expr =>
    nanos ? number(BigInt(micros) * 1000n) : interval(number(micros), 'MICROSECOND');

  const distance = (offset: Shift): Expr => {
    const ahead = offset.months > 0 || fixedLength(offset) > 0;
    const length = scaled(offset, ahead ? 1 : -1);
    const varies = length.months > 0 ? changes.length > 0 || nanos : length.days > 0 && changes.length > 0;
    if (!varies) return nanos ? constant(fixedLength(length)) : written(length);
    const shift = key.descending ? scaled(offset, -1) : offset;
    const [from, to] = ahead === key.descending ? [edge(shift), time] : [time, edge(shift)];
    const choices = new Set(lengthsOf(shift).flatMap((micros) => jumps.map((jump) => micros + jump)));
    const measured = expr`coalesce(${microsBetween(from, to)}, ${[...choices][0] ?? 0})`;
    return intrinsic('oneOf', inUnits(measured), ...[...choices].filter((micros) => micros >= 0).map(constant));
  };
  if (nanos) return { value: countOfNanos(zoned ?? key.value, time, nanos), distance };
  return { value: zoned ? wallClockOf(zoned, clock) : time, distance };
}

function written(length: Shift): Expr {
  return intervalParts(length)
    .map(([amount, unit]) => interval(number(amount), unit))
    .reduce((sum, part) => operator('+', sum, part));
}

/** How many microseconds a shift may take where the clock does not change. Months differ, and repeat every four years. */
function lengthsOf(shift: Shift): number[] {
  const starts = Array.from({ length: shift.months === 0 ? 1 : DAYS_IN_LEAP_CYCLE }, (_, day) => BigInt(day * DAY));
  return [...new Set(starts.map((start) => Math.abs(Number(addShift(start, shift) - start))))];
}

function countOfNanos(stored: Expr, time: Expr, nanos: Expr): Expr {
  const [epoch, far] = [timestampLiteral(0n), number(INFINITE_NANOS)];
  const finite = expr`${cast(expr`@epochMicros(${time})`, NANOS)} * 1000 + ${nanos}`;
  const infinite = expr`CASE WHEN ${stored} > ${epoch} THEN ${far} WHEN ${stored} < ${epoch} THEN -${far} END`;
  return typed(nanos.kind === 'column' ? finite : expr`coalesce(${finite}, ${infinite})`, parseType(NANOS));
}
