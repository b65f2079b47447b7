import { periodWindow } from '../../resolve/anchors/panel.js';
import type { PanelAnchor } from '../../resolve/model.js';
import { cellAt } from '../../time/grid.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import { spanOf } from '../../time/span.js';
import { formatDate } from '../../time/written-time.js';
import { zoneOffset } from '../../time/zone.js';
import { type Days, firstDayOfCell, holds, midnightOf } from '../days.js';
import type { Backfill } from '../context.js';
import { reachOf, spansSeenBy } from '../reach.js';
import { countFrom, dateAt, type FixedTime, type Partition, pinned, type Schedule, type SetSums } from './schedule.js';

/** `stored` are the days that have rows in the folder. */
export function panelSchedule(
  backfill: Backfill,
  written: PanelAnchor,
  today: number,
  stored: readonly number[],
): Schedule {
  const { step } = backfill.layout;
  const grid = gridOfPeriods(written.period);
  const [from, to] = [written.from, written.to].map((time) => time && pinned(time, today));
  const anchor = { ...written, from, to };
  const periodOf = (day: number): number => cellAt(grid, midnightOf(day));
  const [first, last] = [from, to].map((time) => time && cellAt(grid, wallOf(time, step.zone)));
  const range: Days = {
    first: first === undefined ? -Infinity : firstDayOfCell(grid, first),
    last: last === undefined ? Infinity : firstDayOfCell(grid, last + 1) - 1,
  };
  const outside = stored.find((day) => !holds(range, day));

  const periodsOf = ({ events }: SetSums): number[] => {
    const active = [...new Set(events.days.filter((day) => holds(range, day)).map(periodOf))];
    if (!anchor.fill || active.length === 0) return active;
    return countFrom(first ?? active[0] ?? 0, last ?? active.at(-1) ?? 0, backfill.model.limits);
  };
  const partitionsOf = (own: SetSums): Partition[] => {
    const spans = spansSeenBy(step, own.set, [spanOf(periodWindow(anchor.period), 'boundary')]);
    return periodsOf(own).map((period) => {
      const reach = reachOf(spans, [midnightOf(firstDayOfCell(grid, period + 1))], step.zone, own.set);
      return {
        day: firstDayOfCell(grid, period),
        dependencies: [own.events.digest(reach), own.arrivals.digest(range)],
      };
    });
  };
  return {
    anchor,
    leftOut: outside === undefined ? undefined : formatDate(outside),
    listing: anchor.fill ? { from: from && range.first, known: false, timed: false } : undefined,
    partitions: (sums) => sums.flatMap(partitionsOf),
    narrowed: (days) => ({
      ...anchor,
      from: dateAt(days.first),
      to: dateAt(days.last),
      entityRange: anchor.fill ? { from, to } : undefined,
    }),
  };
}

function wallOf({ kind, micros }: FixedTime, zone: string): bigint {
  return kind === 'instant' ? micros + BigInt(zoneOffset(zone, micros)) : micros;
}
