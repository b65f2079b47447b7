import { allOf, call, expr, intrinsic, plus } from '../../expression/build.js';
import { cellOf, cellStart } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { codeOfStart } from '../../functions/scalars/periods.js';
import { periodWindow } from '../../resolve/anchors/panel.js';
import type { EventSet, Limits, NamedValue, PanelAnchor } from '../../resolve/model.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import { spanOf } from '../../time/span.js';
import { kept } from '../builder.js';
import { cellIn, cellOfTime, type EventTable, scanEvents } from '../events.js';
import type { AnchorRows, AnchorSql, StepSql } from './anchor.js';
import { type Boundaries, gridTiming, limited, withinBoundaries } from './grid-timing.js';
import { groupedRows } from './grouped-rows.js';
import { scanRange } from './scan-range.js';
import { momentAt } from './written-times.js';

/** A period's anchor is the boundary at its end, which is one more than its index. */
export function panelBoundaries({ period, from, to }: PanelAnchor, zone: string): Boundaries {
  const [first, last] = [from, to].map(
    (time) => time && plus(cellOf(gridOfPeriods(period), momentAt(time, zone).wall), 1),
  );
  return { first, last };
}

export function periodCode({ period, column }: PanelAnchor, key: Expr): NamedValue {
  return { name: column, value: codeOfStart(period, cellStart(gridOfPeriods(period), plus(key, -1))) };
}

export function panelAnchor(
  anchor: PanelAnchor,
  own: EventSet,
  limits: Limits,
  { builder, inputs, zone }: StepSql,
): AnchorSql {
  const grid = gridOfPeriods(anchor.period);
  const bounds = panelBoundaries(anchor, zone);
  const timing = gridTiming(grid, bounds, zone);
  const decidedBy = [spanOf(periodWindow(anchor.period), 'boundary')];
  const key = builder.column('anchor');
  const rowsFrom = (table: string, keys: readonly string[], shown = periodCode(anchor, key)): AnchorRows =>
    groupedRows(builder, own, table, keys, shown);
  const withinLimit = (first: Expr, last: Expr): Expr =>
    !anchor.fill || (bounds.first && bounds.last)
      ? last
      : limited(first, last, limits.periods, "The data's range has too many periods", 'periods');
  const boundariesFor: AnchorSql['boundariesFor'] = (earliest, latest) => {
    const first = bounds.first ?? plus(cellOfTime(grid, earliest, zone), 1);
    return [first, withinLimit(first, bounds.last ?? plus(cellOfTime(grid, latest, zone), 1))];
  };

  const rows = (summary: EventTable | undefined): AnchorRows => {
    const listed = panelBoundaries({ ...anchor, ...anchor.entityRange }, zone);
    // An entity's first event may come before the range.
    const since = anchor.fill === 'since_first';
    const scanned = since ? { last: listed.last } : listed;
    const history = scanRange(decidedBy, gridTiming(grid, scanned, zone), zone);
    const events =
      (!anchor.entityRange && scanned.first === listed.first && summary) ||
      scanEvents(builder, inputs, own, 'history', [], history);
    const keys = events.keys.map((name) => kept(name));
    const end = plus(cellIn(events, grid, zone), 1);
    const inRange = { from: events.table, where: withinBoundaries(end, scanned) };
    if (!anchor.fill)
      return rowsFrom(
        builder.add('anchors', {
          comment: 'Each entity with each period in which it has an event. Anchor n is the end of period n - 1.',
          distinct: true,
          items: [...keys, builder.item('anchor', end)],
          ...inRange,
        }),
        events.keys,
      );

    const [first, last] = [builder.column('first_anchor'), builder.column('last_anchor')];
    const extent = [builder.item('first_anchor', call('min', end)), builder.item('last_anchor', call('max', end))];
    const entities = builder.add('entities', {
      comment: 'Each entity, with the ends of its first and last period.',
      items: [...keys, ...extent],
      ...inRange,
      groupBy: keys.map(({ value }) => value),
    });
    const [from, to] = [bounds.first ?? call('min', first), bounds.last ?? call('max', last)];
    const fixed = bounds.first && bounds.last;
    const range = builder.add('panel_range', {
      comment: 'The ends of the first and the last period.',
      items: [builder.item('first_anchor', from), builder.item('last_anchor', to)],
      from: fixed ? undefined : entities,
    });
    const series = builder.add('period_ends', {
      comment: 'The periods of the panel. Anchor n is the end of period n - 1, counted from 1970.',
      items: [builder.item('anchor', intrinsic('series', first, withinLimit(first, last)))],
      from: range,
    });
    const code = builder.item('period', periodCode(anchor, key).value);
    const periods = builder.add('periods', {
      comment: 'Each period, with its code.',
      items: [builder.item('anchor', key), code],
      from: series,
    });
    const table = builder.add('anchors', {
      comment: `One row for each entity and period${since ? ', from that of its first event' : ''}.`,
      items: [...keys, builder.item('anchor', key), kept(code.name)],
      from: entities,
      joins: [{ type: 'cross', table: periods }],
      // With no keys there is one group even if there are no events.
      where: allOf(
        keys.length === 0 ? expr`${first} IS NOT NULL` : undefined,
        ...(since ? [expr`${key} >= ${first}`, withinBoundaries(last, { first: listed.first })] : []),
      ),
    });
    return rowsFrom(table, events.keys, { name: anchor.column, value: builder.column('period') });
  };
  return { timing, decidedBy, boundariesFor, rows, rowsFrom };
}
