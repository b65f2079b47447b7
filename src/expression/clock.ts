import { addShift, startOfPeriod } from '../time/calendar.js';
import { repeatsMidnight } from '../time/clock-changes.js';
import { cellAt, cellLength, type Grid } from '../time/grid.js';
import type { PeriodUnit } from '../time/period-kind.js';
import { ELAPSED_UNITS, NO_SHIFT, scaled, type Shift, UNITS } from '../time/units.js';
import { epochDay, epochDayOf, formatTime, parseTime } from '../time/written-time.js';
import { UTC } from '../time/zone.js';
import { call, cast, expr, intrinsic, notNull, number, operator, plus, text, times, typed, when } from './build.js';
import { BIGINT, BOOLEAN, DATE, TIMESTAMP } from './data-type.js';
import { child, type Expr } from './tree.js';
import { rewrite } from './walk.js';

/** One point in time, as two TIMESTAMPs with no zone: on the spec's wall clock and in UTC. */
export interface Moment {
  readonly wall: Expr;
  readonly utc: Expr;
}

const EPOCH = timestampLiteral(0n);
const ONE_DAY = { ...NO_SHIFT, days: 1 };
/** A literal has a year of four digits. */
const LITERAL_DAYS = [epochDay(1, 1, 1) ?? 0, epochDay(9999, 12, 31) ?? 0] as const;

export function timestampLiteral(micros: bigint): Expr {
  return cast(text(formatTime(micros)), 'TIMESTAMP');
}

/** The microseconds of a literal as `timestampLiteral` writes it. */
export function constantTime(time: Expr): bigint | undefined {
  const [inner] = time.kind === 'cast' && time.target === 'TIMESTAMP' ? time.args : [];
  const written = inner?.kind === 'literal' && inner.form === 'text' ? inner.value : '';
  const parsed = /^\d{4}-\d\d-\d\d( \d\d:\d\d:\d\d(\.\d{1,6})?)?$/.test(written) ? parseTime(written) : undefined;
  return parsed?.kind === 'today' ? undefined : parsed?.micros;
}

/** Works out a function of a literal now, so that the SQL shows the time itself. */
export function folded(time: Expr, compute: (micros: bigint) => bigint): Expr | undefined {
  const micros = constantTime(time);
  if (micros === undefined) return undefined;
  const result = compute(micros);
  const days = epochDayOf(result);
  return days >= LITERAL_DAYS[0] && days <= LITERAL_DAYS[1] ? timestampLiteral(result) : undefined;
}

/** A wall-clock time that the clock skips moves forward, and one that it repeats is the later. */
export function atWall(wall: Expr, zone: string): Moment {
  return { wall, utc: zone === UTC ? wall : typed(intrinsic('utcFromWall', wall, text(zone)), TIMESTAMP) };
}

/** A date, an edge or a boundary of a grid. Unlike in `atWall`, a midnight that comes twice is the first. */
export function atBoundary(wall: Expr, zone: string): Moment {
  const later = atWall(wall, zone);
  if (!repeatsMidnight(zone)) return later;
  const earlier = shifted(atWall(shifted(wall, scaled(ONE_DAY, -1)), zone).utc, ONE_DAY);
  const startsDay = expr`${wall} = ${truncated(wall, 'day')} AND ${atUtc(earlier, zone).wall} = ${wall}`;
  return { wall, utc: typed(expr`CASE WHEN ${startsDay} THEN ${earlier} ELSE ${later.utc} END`, TIMESTAMP) };
}

export function atUtc(utc: Expr, zone: string): Moment {
  return { utc, wall: zone === UTC ? utc : typed(intrinsic('wallFromUtc', utc, text(zone)), TIMESTAMP) };
}

export function onAxis(axis: Grid['axis'], time: Expr, zone: string): Moment {
  return axis === 'wall' ? atBoundary(time, zone) : atUtc(time, zone);
}

export function wallFromZoned(value: Expr, zone: string): Expr {
  return typed(intrinsic('wallFromZoned', value, text(zone)), TIMESTAMP);
}

/** The moment that a DATE, TIMESTAMP or TIMESTAMPTZ stands for. An infinite one has none: its `utc` is NULL. */
export function momentOf(value: Expr, zone: string): Moment {
  if (!value.type) return momentOfAny(value, zone);
  if (value.type.family === 'zoned') return { wall: wallFromZoned(value, zone), utc: wallFromZoned(value, UTC) };
  if (value.type.name === 'TIMESTAMP_NS') return atWall(typed(intrinsic('cutToMicros', value), TIMESTAMP), zone);
  const finite = when(typed(intrinsic('isFinite', value), BOOLEAN), cast(value, 'TIMESTAMP'));
  if (value.type.family === 'date') return atBoundary(finite, zone);
  // The way from a zone to UTC leaves no infinite time.
  return atWall(zone === UTC ? finite : cast(value, 'TIMESTAMP'), zone);
}

/** A stored time that is or may be a TIMESTAMPTZ, on the wall clock. Unlike a moment, it may be infinite. */
export function wallClockOf(stored: Expr, zone: string): Expr {
  const { wall } = momentOf(stored, zone);
  return stored.type && zone !== UTC ? wall : typed(intrinsic('orInfinite', wall, stored), TIMESTAMP);
}

/** A stored time in UTC, for where infinity has a meaning: a version that holds from `-infinity`, say. */
export function utcOrInfinite({ column, moment }: { readonly column: Expr; readonly moment: Moment }): Expr {
  const bare = assumingFinite(moment.utc);
  return bare.kind === 'intrinsic' || bare.kind === 'case'
    ? typed(intrinsic('orInfinite', bare, column), TIMESTAMP)
    : bare;
}

/** Whether a stored time is neither NULL nor infinite. */
export function hasTime({ column }: { readonly column: Expr }): Expr {
  const plain = column.type && column.type.family !== 'zoned';
  return plain ? typed(intrinsic('isFinite', column), BOOLEAN) : notNull(momentOf(column, UTC).utc);
}

/** A moment's time without its own test for infinity, for rows that pass `hasTime`. Readers skip data by a bare column. */
export function assumingFinite(time: Expr): Expr {
  return rewrite(time, (node) => {
    const { test, value } = splitFinite(node);
    return test && value;
  });
}

/** A time that is NULL where it is infinite, as its test and its bare value. Any other time has no test. */
export function splitFinite(time: Expr): { readonly test?: Expr; readonly value: Expr } {
  const [test] = time.kind === 'case' && time.args.length === 2 ? time.args : [];
  return test?.kind === 'intrinsic' && test.name === 'isFinite' ? { test, value: child(time, 1) } : { value: time };
}

function momentOfAny(value: Expr, zone: string): Moment {
  const bare = typed(intrinsic('utcFromAny', value), TIMESTAMP);
  const [zoned, timestamp] = [atUtc(bare, zone), atWall(bare, zone)];
  const dated = expr`CASE WHEN lower(typeof(${value})) = 'date' THEN ${atBoundary(bare, zone).utc} ELSE ${timestamp.utc} END`;
  const zoneless = repeatsMidnight(zone) ? { wall: bare, utc: dated } : timestamp;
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
  const parts = intervalParts(shift);
  const count = parts.length > 0 ? constantNumber(factor) : undefined;
  const literal = count === undefined ? undefined : folded(time, (micros) => addShift(micros, scaled(shift, count)));
  return (
    literal ??
    parts.reduce(
      (moved, [amount, unit]) =>
        typed(operator(amount < 0 ? '-' : '+', moved, interval(times(factor, Math.abs(amount)), unit)), TIMESTAMP),
      time,
    )
  );
}

/** The start of the period that holds a TIMESTAMP. */
export function truncated(time: Expr, unit: PeriodUnit): Expr {
  return (
    folded(time, (micros) => startOfPeriod(micros, unit)) ?? cast(call('date_trunc', text(unit), time), 'TIMESTAMP')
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
  const cell = floorDivide(plus(units, -grid.phase), grid.step);
  const micros = constantTime(time);
  if (micros !== undefined && grid.unit !== 'microsecond') constantCells.set(cell, cellAt(grid, micros));
  return cell;
}

/** The cells of literal times. They are printed by their dates, which say more than their numbers. */
const constantCells = new WeakMap<Expr, number>();

function constantNumber(value: Expr): number | undefined {
  if (value.kind === 'literal') return value.form === 'number' ? Number(value.value) : undefined;
  if (constantCells.has(value) || value.kind !== 'operator' || !['+', '-'].includes(value.name))
    return constantCells.get(value);
  const [left, right] = value.args.map(constantNumber);
  return left === undefined || right === undefined ? undefined : value.name === '+' ? left + right : left - right;
}

/** The TIMESTAMP, on the grid's axis, at which a cell starts. */
export function cellStart(grid: Grid, cell: Expr): Expr {
  const units = plus(times(cell, grid.step), grid.phase);
  const known = constantNumber(cell);
  const literal =
    known === undefined
      ? undefined
      : folded(EPOCH, (epoch) => addShift(epoch, cellLength({ ...grid, step: known * grid.step + grid.phase })));
  return literal ?? typed(operator('+', EPOCH, interval(units, grid.unit.toUpperCase())), TIMESTAMP);
}
