import type { Grid } from '../time/grid.js';
import { ELAPSED_UNITS, type Shift, UNITS } from '../time/units.js';
import { formatTime } from '../time/written-time.js';
import { UTC } from '../time/zone.js';
import { cast, expr, intrinsic, number, operator, plus, text, times, typed } from './build.js';
import { BIGINT, DATE, TIMESTAMP } from './data-type.js';
import type { Expr } from './tree.js';

/** One point in time, as two TIMESTAMPs with no zone: on the spec's wall clock and in UTC. */
export interface Moment {
  readonly wall: Expr;
  readonly utc: Expr;
}

const EPOCH = timestampLiteral(0n);

export function timestampLiteral(micros: bigint): Expr {
  return cast(text(formatTime(micros)), 'TIMESTAMP');
}

export function atWall(wall: Expr, zone: string): Moment {
  return { wall, utc: zone === UTC ? wall : typed(intrinsic('utcFromWall', wall, text(zone)), TIMESTAMP) };
}

export function atUtc(utc: Expr, zone: string): Moment {
  return { utc, wall: zone === UTC ? utc : typed(intrinsic('wallFromUtc', utc, text(zone)), TIMESTAMP) };
}

export function onAxis(axis: Grid['axis'], time: Expr, zone: string): Moment {
  return axis === 'wall' ? atWall(time, zone) : atUtc(time, zone);
}

export function wallFromZoned(value: Expr, zone: string): Expr {
  return typed(intrinsic('wallFromZoned', value, text(zone)), TIMESTAMP);
}

/** The moment that a DATE, TIMESTAMP or TIMESTAMPTZ stands for. */
export function momentOf(value: Expr, zone: string): Moment {
  if (!value.type) return momentOfAny(value, zone);
  if (value.type.family === 'zoned') return { wall: wallFromZoned(value, zone), utc: wallFromZoned(value, UTC) };
  return atWall(cast(value, 'TIMESTAMP'), zone);
}

function momentOfAny(value: Expr, zone: string): Moment {
  const bare = typed(intrinsic('utcFromAny', value), TIMESTAMP);
  const [zoned, zoneless] = [atUtc(bare, zone), atWall(bare, zone)];
  const either = (axis: keyof Moment): Expr =>
    typed(expr`CASE WHEN @isZoned(${value}) THEN ${zoned[axis]} ELSE ${zoneless[axis]} END`, TIMESTAMP);
  return zone === UTC ? zoned : { wall: either('wall'), utc: either('utc') };
}

export function today(zone: string): Expr {
  return typed(cast(wallFromZoned(intrinsic('now'), zone), 'DATE'), DATE);
}

export function interval(amount: Expr, unit: string): Expr {
  return { kind: 'interval', unit, args: [amount] };
}

/** The largest unit that writes each part of a shift as a whole number. */
export function intervalParts({ months, days, micros }: Shift): (readonly [amount: number, unit: string])[] {
  const elapsed = ELAPSED_UNITS.map((unit) => UNITS[unit]).find(({ shift }) => micros % shift.micros === 0) ?? UNITS.us;
  const parts = [
    [months, 'MONTH'],
    [days, 'DAY'],
    [micros / elapsed.shift.micros, elapsed.word.toUpperCase()],
  ] as const;
  return parts.filter(([amount]) => amount !== 0);
}

/** Moves a TIMESTAMP by a shift, or by `factor` of them, with no regard to any zone. */
export function shifted(time: Expr, shift: Shift, factor: Expr = number(1)): Expr {
  return intervalParts(shift).reduce(
    (moved, [amount, unit]) =>
      typed(operator(amount < 0 ? '-' : '+', moved, interval(times(factor, Math.abs(amount)), unit)), TIMESTAMP),
    time,
  );
}

export function microsBetween(from: Expr, to: Expr): Expr {
  return typed(expr`@epochMicros(${to}) - @epochMicros(${from})`, BIGINT);
}

export function floorDivide(value: Expr, divisor: number): Expr {
  return divisor === 1 ? value : cast(expr`floor(@divide(${value}, ${divisor}))`, 'BIGINT');
}

/** The number of the cell that holds a TIMESTAMP on the grid's axis. */
export function cellOf(grid: Grid, time: Expr): Expr {
  const units = typed(expr`date_diff(${text(grid.unit)}, ${EPOCH}, ${time})`, BIGINT);
  return floorDivide(plus(units, -grid.phase), grid.step);
}

/** The TIMESTAMP, on the grid's axis, at which a cell starts. */
export function cellStart(grid: Grid, cell: Expr): Expr {
  return typed(
    operator('+', EPOCH, interval(plus(times(cell, grid.step), grid.phase), grid.unit.toUpperCase())),
    TIMESTAMP,
  );
}
