import { cast, column } from '../../expression/build.js';
import { atUtc, atWall, type Moment, shifted } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { PERIODS } from '../../functions/scalars/periods.js';
import type { Anchor, AsOfAnchor, SlidingAnchor, Step, TimeRef } from '../../resolve/model.js';
import { momentAt } from '../../sql/anchors/written-times.js';
import { cellLength } from '../../time/grid.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import { NO_SHIFT } from '../../time/units.js';

/** A time that a row stands at, as expressions over the row's own columns. */
export interface Mark {
  /** The column that shows it. */
  readonly column: string;
  readonly moment: Moment;
  /** Whether the row may know of that very instant. */
  readonly inclusive: boolean;
  /** Whether all rows have the same one, so that it holds without its column. */
  readonly constant?: boolean;
  /** The stretch of wall-clock time that the column names, where that is not the moment itself. */
  readonly names?: { readonly first: Expr; readonly last: Expr };
}

export function microsLater(time: Expr, micros: number): Expr {
  return shifted(time, { ...NO_SHIFT, micros });
}

/** The time of a row that is an event itself. */
export function ownMark({ name, moment }: Pick<TimeRef, 'name' | 'moment'>): Mark {
  return { column: name, moment, inclusive: true };
}

/** Reads a step's anchor back from the column that shows it. */
export function anchorMark(anchor: Anchor, { zone, measures }: Step): Mark {
  const inclusive = measures.some(({ placement }) => placement?.span.knownBy?.afterInstant);
  switch (anchor.kind) {
    case 'rows': {
      const { name, column: stored, moment } = anchor.time;
      return { column: name, moment: stored.type?.family === 'date' ? moment : atUtc(moment.utc, zone), inclusive };
    }
    case 'asOf':
      return { ...asOfMoment(anchor, zone), inclusive: inclusive || Boolean(anchor.past.end?.afterInstant) };
    case 'sliding': {
      const shown = cast(column(anchor.column), 'TIMESTAMP');
      const moment = boundaryAfter(shown, anchor, zone);
      return { column: anchor.column, moment, inclusive: false, names: { first: shown, last: shown } };
    }
    case 'panel': {
      const first = PERIODS.smvTimeToTimestamp?.lower({ zone, names: [] }, column(anchor.column));
      if (!first) throw new TypeError('A period has no start');
      const end = shifted(first, cellLength(gridOfPeriods(anchor.period)));
      const names = { first, last: microsLater(end, -1) };
      return { column: anchor.column, moment: atWall(end, zone), inclusive: false, names };
    }
  }
}

function asOfMoment({ column: name, times }: AsOfAnchor, zone: string): Omit<Mark, 'inclusive'> {
  const [only, another] = times.kind === 'list' ? times.times : [];
  return only && !another
    ? { column: name, moment: momentAt(only, zone), constant: true }
    : { column: name, moment: atWall(cast(column(name), 'TIMESTAMP'), zone) };
}

function boundaryAfter(end: Expr, { dates, grid }: SlidingAnchor, zone: string): Moment {
  if (dates) return atWall(shifted(end, { ...NO_SHIFT, days: 1 }), zone);
  return grid.axis === 'wall' ? atWall(microsLater(end, 1), zone) : atUtc(microsLater(atWall(end, zone).utc, 1), zone);
}
