import { cast, expr, intrinsic, number, text } from '../../expression/build.js';
import {
  atBoundary,
  atWall,
  cellOf,
  constantTime,
  floorDivide,
  microsBetween,
  type Moment,
  onAxis,
  shifted,
} from '../../expression/clock.js';
import { child, type Expr } from '../../expression/tree.js';
import { anchorGrid } from '../../plan/grids.js';
import type { AsOfAnchor, AsOfTimes } from '../../resolve/model.js';
import { isNearClockChange } from '../../time/clock-changes.js';
import { DAY, lengthRange, NO_SHIFT } from '../../time/units.js';
import type { WrittenTime } from '../../time/written-time.js';
import { UTC } from '../../time/zone.js';
import { kept } from '../builder.js';
import { extreme } from '../edges.js';
import type { StepSql, Timing } from './anchor.js';
import { isDate, momentAt } from './written-times.js';

export interface AsOfTiming extends Timing {
  readonly shared: () => string;
  /** The value of the `as_of` column. */
  shown(key: Expr): Expr;
}

/** A date's key is its midnight on the wall clock, and any other time's is in UTC. */
export function asOfTiming(anchor: AsOfAnchor, step: StepSql): AsOfTiming {
  const { zone, builder } = step;
  const { times, dates } = anchor;
  const moment = (key: Expr): Moment => {
    // The key of one written time keeps its wall clock, from which the edges can be worked out now.
    const [written] = key.kind === 'intrinsic' && key.name === 'utcFromWall' ? key.args : [];
    const micros = written && constantTime(written);
    const unchanged = written && micros !== undefined && !isNearClockChange(zone, micros);
    return unchanged ? atWall(written, zone) : onAxis(dates ? 'wall' : 'instant', key, zone);
  };
  const keyOf = (time: WrittenTime): Expr => momentAt(time, zone)[dates ? 'wall' : 'utc'];
  const ends = times.kind === 'list' ? outermost(times.times) : { least: [times.from], greatest: [times.to] };
  const [first, last] = (['least', 'greatest'] as const).map((side) => {
    const key = extreme(side, ends[side].map(keyOf));
    return key && moment(key);
  });
  const keys = times.kind === 'list' ? times.times.map(keyOf) : [];
  const listed = (): string => {
    // Two spellings may name one time.
    const list = intrinsic('listDistinct', { kind: 'list', args: keys });
    return builder.add('times', {
      comment: 'The times of as_of.',
      items: [builder.item('anchor', keys.length > 1 ? intrinsic('explode', list) : child({ args: keys }))],
    });
  };
  let table: string | undefined;
  const grid = anchorGrid(anchor, zone);
  return {
    moment,
    first,
    last,
    midnights: dates && (times.kind === 'list' || times.to.kind !== 'instant'),
    only: keys.length === 1 ? keys[0] : undefined,
    shared: () => (table ??= times.kind === 'list' ? listed() : stepped(times, dates, step)),
    lattice: grid && { grid, cellOf: (key) => cellOf(grid, key) },
    shown: (key) => (dates ? asDate(key) : moment(key).wall),
  };
}

function asDate(key: Expr): Expr {
  const inner = key.kind === 'cast' ? child(key) : key;
  return cast(inner.kind === 'literal' ? text(inner.value) : inner, 'DATE');
}

/** Of each kind of time, the earliest and the latest. Only SQL can compare one kind with another. */
function outermost(times: readonly WrittenTime[]): Record<'least' | 'greatest', WrittenTime[]> {
  const micros = (time: WrittenTime): bigint => (time.kind === 'today' ? 0n : time.micros);
  const kinds = [...new Set(times.map(({ kind }) => kind))].map((kind) =>
    times.filter((time) => time.kind === kind).sort((a, b) => Number(micros(a) - micros(b))),
  );
  // A skipped time can move past the next one.
  const take = (sorted: WrittenTime[]): WrittenTime[] =>
    sorted.filter(
      (time) => Math.abs(Number(micros(time) - micros(sorted[0] ?? time))) < (time.kind === 'wall' ? DAY / 12 : 1),
    );
  return { least: kinds.flatMap(take), greatest: kinds.flatMap((sorted) => take(sorted.toReversed())) };
}

function stepped(
  { from, to, every }: Extract<AsOfTimes, { kind: 'range' }>,
  dates: boolean,
  { builder, zone }: StepSql,
): string {
  const [start, end] = [momentAt(from, zone), momentAt(to, zone)];
  const shortest = lengthRange(every)[0];
  const slack = zone === UTC || every.micros === shortest ? 0 : DAY;
  const fixed = from.kind !== 'today' && to.kind !== 'today' && zone === UTC;
  const most = fixed
    ? number(Math.floor(Number(to.micros - from.micros) / shortest))
    : floorDivide(expr`${microsBetween(start.utc, end.utc)} + ${slack}`, shortest);
  const steps = builder.add('steps', {
    comment: 'The number of each time in the range, from 0.',
    items: [builder.item('k', intrinsic('series', number(0), most))],
  });
  const k = kept(builder.name('k')).value;
  const wall = shifted(start.wall, { ...every, micros: 0 }, k);
  const utc = shifted(
    wall === start.wall ? start.utc : (isDate(from) ? atBoundary : atWall)(wall, zone).utc,
    { ...NO_SHIFT, micros: every.micros },
    k,
  );
  return builder.add('times', {
    comment: 'The times of as_of.',
    items: [builder.item('anchor', dates ? wall : utc)],
    from: steps,
    where: expr`${utc} <= ${end.utc}`,
  });
}
