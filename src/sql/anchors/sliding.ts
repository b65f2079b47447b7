import { call, cast, expr, intrinsic, plus } from '../../expression/build.js';
import { atBoundary, atUtc, shifted, truncated } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { slidingReach } from '../../plan/grids.js';
import type { EventSet, Limits, NamedValue, SlidingAnchor } from '../../resolve/model.js';
import { sameGrid } from '../../time/grid.js';
import { NO_SHIFT } from '../../time/units.js';
import type { WrittenTime } from '../../time/written-time.js';
import { kept } from '../builder.js';
import { extreme } from '../edges.js';
import { cellIn, cellOfTime, type EventTable, keysIn, scanEvents } from '../events.js';
import { ascending, over, subquery } from '../query.js';
import type { AnchorRows, AnchorSql, StepSql, Timing, Trailing } from './anchor.js';
import { type Boundaries, gridTiming, limited, withinBoundaries } from './grid-timing.js';
import { groupedRows } from './grouped-rows.js';
import { scanRange } from './scan-range.js';
import { isDate, momentAt } from './written-times.js';

const MICROSECOND = { ...NO_SHIFT, micros: 1 };

export interface Slides {
  readonly timing: Timing;
  /** The `window_end` column. */
  readonly shown: (key: Expr) => NamedValue;
  /** The first and last boundary that may hold an event of a cell. `latest` is the input's last cell. */
  readonly around: (cell: Expr, latest: Expr) => readonly [Expr, Expr];
}

export function slides(anchor: SlidingAnchor, events: EventSet, limits: Limits): Slides {
  const { grid, dates } = anchor;
  const { zone } = events;
  const bounds = boundaries(anchor, zone);
  const timing = gridTiming(grid, bounds, zone);
  const reach = slidingReach(anchor, events);
  return {
    timing,
    shown: (key) => {
      const { wall, utc } = timing.moment(key);
      const before = (time: Expr): Expr => shifted(time, { ...NO_SHIFT, micros: -1 });
      const inside = grid.axis === 'wall' ? before(wall) : atUtc(before(utc), zone).wall;
      return { name: anchor.column, value: dates ? cast(inside, 'DATE') : inside };
    },
    around: (cell, latest) => {
      const first = extreme('greatest', [plus(cell, reach.first), ...(bounds.first ? [bounds.first] : [])]) ?? cell;
      if (reach.last !== undefined)
        return [first, extreme('least', [plus(cell, reach.last), ...(bounds.last ? [bounds.last] : [])]) ?? cell];
      const subject = 'The window `all` would repeat an event too often';
      return [first, limited(first, bounds.last ?? plus(latest, 1), limits.rows_per_event, subject, 'rows_per_event')];
    },
  };
}

/** A window's end is the last moment before its boundary, or with dates the last day. */
function boundaries({ from, to, grid, dates }: SlidingAnchor, zone: string): Boundaries {
  const cellAt = (time: Expr): Expr => cellOfTime(grid, time, zone);
  const nextMidnight = (wall: Expr): Expr =>
    atBoundary(shifted(truncated(wall, 'day'), { ...NO_SHIFT, days: 1 }), zone).utc;
  const earliest = (time: WrittenTime): Expr => {
    const { wall, utc } = momentAt(time, zone);
    return dates && !isDate(time) ? nextMidnight(shifted(wall, { ...NO_SHIFT, micros: -1 })) : utc;
  };
  const justAfter = (time: WrittenTime): Expr => {
    const { wall, utc } = momentAt(time, zone);
    return dates || isDate(time) ? nextMidnight(wall) : shifted(utc, MICROSECOND);
  };
  return { first: from && plus(cellAt(earliest(from)), 1), last: to && cellAt(justAfter(to)) };
}

/** Lists the window ends that see an event. */
export function slidingAnchor(anchor: SlidingAnchor, own: EventSet, limits: Limits, step: StepSql): AnchorSql {
  const { builder, zone } = step;
  const { timing, shown, around } = slides(anchor, own, limits);
  const decidedBy = anchor.longest.map(({ span }) => span);
  const rowsFrom = (table: string, keys: readonly string[]): AnchorRows =>
    groupedRows(builder, own, table, keys, shown(builder.column('anchor')));
  const rows = (summary: EventTable | undefined): AnchorRows => {
    const events = summary ?? slidingHistory(anchor, own, limits, step);
    const keys = events.keys.map((name) => kept(name));
    const runs = windowEndRuns(anchor, own, limits, events, step);
    const series = intrinsic('series', builder.column('first_anchor'), builder.column('last_anchor'));
    return rowsFrom(
      builder.add('anchors', {
        comment: 'One row for each entity and window end. Anchor n is where cell n starts.',
        items: [...keys, builder.item('anchor', series)],
        from: runs,
      }),
      events.keys,
    );
  };
  const trailing: Trailing = (key) => withinBoundaries(key, boundaries(anchor, zone));
  const boundariesFor: AnchorSql['boundariesFor'] = (earliest, latest) => {
    const [first, last] = [cellOfTime(anchor.grid, earliest, zone), cellOfTime(anchor.grid, latest, zone)];
    return [around(first, last)[0], around(last, last)[1]];
  };
  return { timing, decidedBy, trailing, boundariesFor, rows, rowsFrom };
}

/** The events that decide which rows exist. */
export function slidingHistory(
  anchor: SlidingAnchor,
  own: EventSet,
  limits: Limits,
  { builder, inputs, zone }: StepSql,
): EventTable {
  const range = scanRange(
    anchor.longest.map(({ span }) => span),
    slides(anchor, own, limits).timing,
    zone,
  );
  return scanEvents(builder, inputs, own, 'history', [], range);
}

/** A table of runs of window ends, from `first_anchor` to `last_anchor`. Each stops before the next, so none comes twice. */
export function windowEndRuns(
  anchor: SlidingAnchor,
  own: EventSet,
  limits: Limits,
  events: EventTable,
  { builder, zone }: StepSql,
): string {
  const { around } = slides(anchor, own, limits);
  const keys = events.keys.map((name) => kept(name));
  const cell = builder.column('cell');
  const cells =
    events.cells && sameGrid(events.cells.grid, anchor.grid)
      ? events.table
      : builder.add('active_cells', {
          comment: 'The cells of the grid, numbered from 1970, in which each entity has an event.',
          distinct: true,
          items: [...keys, builder.item('cell', cellIn(events, anchor.grid, zone))],
          from: events.table,
        });
  const [first, last] = around(cell, subquery(call('max', cell), cells));
  const handover = plus(over(call('lead', cell), 'by_cell'), slidingReach(anchor, own).first - 1);
  return builder.add('runs', {
    comment: 'For each cell, the window ends that see it and not yet the next one.',
    items: [
      ...keys,
      builder.item('first_anchor', first),
      builder.item('last_anchor', expr`least(${last}, ${handover})`),
    ],
    from: cells,
    windows: [{ name: 'by_cell', frame: { partitionBy: keysIn(events), orderBy: [ascending(cell)] } }],
  });
}
