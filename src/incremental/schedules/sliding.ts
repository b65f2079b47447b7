import { slidingReach } from '../../plan/grids.js';
import type { SlidingAnchor } from '../../resolve/model.js';
import { cellAt, cellLength } from '../../time/grid.js';
import { DAY, fixedLength } from '../../time/units.js';
import { epochDayOf, formatDate } from '../../time/written-time.js';
import { UTC } from '../../time/zone.js';
import { type Days, holds, midnightOf } from '../days.js';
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
export function slidingSchedule(
  backfill: Backfill,
  written: SlidingAnchor,
  today: number,
  stored: readonly number[],
): Schedule {
  const { step } = backfill.layout;
  const { grid, longest } = written;
  const [from, to] = [written.from, written.to].map((time) => time && pinned(time, today));
  const anchor = { ...written, from, to };
  const deciding = longest.map(({ span }) => span);
  const daysInCell = fixedLength(cellLength(grid)) / DAY;
  // Where a clock changes at midnight, a window that ends near it can show the date of the day next door.
  const margin = step.zone !== UTC && grid.unit !== 'day' ? 1 : 0;
  const marginOf = ({ kind }: FixedTime): number => (kind === 'instant' && step.zone !== UTC ? 1 : margin);
  const range: Days = {
    first: from ? epochDayOf(from.micros) - marginOf(from) : -Infinity,
    last: to ? epochDayOf(to.micros) + marginOf(to) : Infinity,
  };
  const isNear = (bound: FixedTime | undefined, day: number): bound is FixedTime =>
    bound !== undefined && Math.abs(epochDayOf(bound.micros) - day) <= marginOf(bound);
  const cuts = (bound: FixedTime | undefined, day: number): boolean =>
    isNear(bound, day) && (margin > 0 || bound.kind !== 'date');
  /** Without `to`, a window with no start stops after the last event: from that day on, there may be no rows. */
  const openFrom = ({ events }: SetSums): number =>
    to || deciding.every(({ start }) => start) ? Infinity : (events.days.at(-1) ?? Infinity) - margin;

  const candidates = (own: SetSums): number[] => {
    const reach = slidingReach(anchor, own.set);
    const before = Math.floor((reach.first - 1) * daysInCell) - 2;
    const after = Math.ceil((reach.last ?? Infinity) * daysInCell) + 2;
    const end = Math.min(range.last, openFrom(own) + Math.ceil(daysInCell) + 2 * margin);
    let next = range.first;
    return own.events.days.flatMap((day) => {
      const days = countFrom(Math.max(next, day + before), Math.min(end, day + after), backfill.model.limits);
      next = (days.at(-1) ?? next - 1) + 1;
      return days;
    });
  };
  const partitionsOf = (own: SetSums, others: readonly SetSums[]): Partition[] => {
    const { set, events } = own;
    const spans = spansSeenBy(step, set, deciding);
    return candidates(own).flatMap((day) => {
      const [start, end] = [midnightOf(day - margin), midnightOf(day + 1 + margin)];
      const ends = grid.unit === 'day' ? [end] : [start + 1n, end - 1n, end];
      if (cellAt(grid, start) === cellAt(grid, end) || !events.hasRows(reachOf(deciding, ends, step.zone, set)))
        return [];
      const bounds = [from, to].map((bound) => cuts(bound, day) && bound);
      const lastEvents = day >= openFrom(own) && events.digest({ first: openFrom(own), last: Infinity });
      return [
        {
          day,
          dependencies: [
            events.digest(reachOf(spans, ends, step.zone, set)),
            bounds,
            lastEvents,
            ...digestsOfSets(step, others, ends),
          ],
        },
      ];
    });
  };
  const outside = stored.find((day) => !holds(range, day));
  return {
    anchor,
    leftOut: outside === undefined ? undefined : formatDate(outside),
    partitions: ([own, ...others]) => (own ? partitionsOf(own, others) : []),
    narrowed: ({ first, last }, [own]) => ({
      ...anchor,
      from: isNear(from, first) ? from : dateAt(first - margin),
      to: isNear(to, last) || (own && last + margin >= openFrom(own)) ? to : dateAt(last + margin),
    }),
  };
}
