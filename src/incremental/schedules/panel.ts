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
import {
  countFrom,
  dateAt,
  digestsOfSets,
  type FixedTime,
  type Partition,
  pinned,
  type Schedule,
  type SetSums,
} from './schedule.js';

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
  /** What decides which entities a period lists, beyond its own events. */
  const entitiesOf = ({ events, arrivals }: SetSums, end: number): unknown => {
    if (anchor.fill !== 'since_first') return arrivals.digest(range);
    if (!from) return arrivals.digest({ first: -Infinity, last: end - 1 });
    return [arrivals.digest(range), events.digest({ first: -Infinity, last: range.first - 1 })];
  };
  const partitionsOf = (own: SetSums, others: readonly SetSums[]): Partition[] => {
    const spans = spansSeenBy(step, own.set, [spanOf(periodWindow(anchor.period), 'boundary')]);
    return periodsOf(own).map((period) => {
      const end = firstDayOfCell(grid, period + 1);
      const reach = reachOf(spans, [midnightOf(end)], step.zone, own.set);
      return {
        day: firstDayOfCell(grid, period),
        dependencies: [
          own.events.digest(reach),
          entitiesOf(own, end),
          ...digestsOfSets(step, others, [midnightOf(end)]),
        ],
      };
    });
  };
  return {
    anchor,
    leftOut: outside === undefined ? undefined : formatDate(outside),
    listing: anchor.fill ? { from: from && range.first, known: false, timed: false } : undefined,
    partitions: ([own, ...others]) => (own ? partitionsOf(own, others) : []),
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
