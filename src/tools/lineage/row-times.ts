import { cast, column } from '../../expression/build.js';
import { atBoundary, atUtc, atWall, type Moment, momentOf, shifted } from '../../expression/clock.js';
import { isTemporal } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import { PERIODS } from '../../functions/scalars/periods.js';
import type { Anchor, AsOfAnchor, Model, SlidingAnchor, Step, TimeRef } from '../../resolve/model.js';
import { type Shape, stored } from '../../resolve/shape.js';
import { readTimeColumn } from '../../spec/list-sources.js';
import { listOf } from '../../spec/lists.js';
import type { Spec } from '../../spec/schema.js';
import { momentAt } from '../../sql/anchors/written-times.js';
import { cellLength } from '../../time/grid.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import { NO_SHIFT } from '../../time/units.js';

/** The time of an output row (its anchor, or its own event time), as expressions over the row's columns. */
export interface RowTime {
  /** The output column that holds it. */
  readonly column: string;
  readonly moment: Moment;
  /** Whether the row may see events at exactly that instant. */
  readonly inclusive: boolean;
  /** Whether all rows have the same time, which is then known even if its column is dropped. */
  readonly constant?: boolean;
  /** The wall-clock range that the column stands for, where that is not `moment`: a panel's period, say. */
  readonly covers?: { readonly first: Expr; readonly last: Expr };
}

export function microsLater(time: Expr, micros: number): Expr {
  return shifted(time, { ...NO_SHIFT, micros });
}

/** The time of a row that is an event itself. */
export function eventTime({ name, moment }: Pick<TimeRef, 'name' | 'moment'>): RowTime {
  return { column: name, moment, inclusive: true };
}

/** Reads a step's anchor back from the column that shows it. */
export function anchorTime(anchor: Anchor, { zone, measures }: Step): RowTime {
  const inclusive = measures.some(
    ({ placement }) => placement?.span.knownBy?.afterInstant || placement?.span.end?.atRow,
  );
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
      return { column: anchor.column, moment, inclusive: false, covers: { first: shown, last: shown } };
    }
    case 'panel': {
      const first = PERIODS.smvTimeToTimestamp?.lower({ zone, names: [] }, column(anchor.column));
      if (!first) throw new TypeError('A period has no start');
      const end = shifted(first, cellLength(gridOfPeriods(anchor.period)));
      const covers = { first, last: microsLater(end, -1) };
      return { column: anchor.column, moment: atBoundary(end, zone), inclusive: false, covers };
    }
  }
}

function asOfMoment({ column: name, times, dates }: AsOfAnchor, zone: string): Omit<RowTime, 'inclusive'> {
  const [only, another] = times.kind === 'list' ? times.times : [];
  return only && !another
    ? { column: name, moment: momentAt(only, zone), constant: true }
    : { column: name, moment: (dates ? atBoundary : atWall)(cast(column(name), 'TIMESTAMP'), zone) };
}

function boundaryAfter(end: Expr, { dates, grid }: SlidingAnchor, zone: string): Moment {
  if (dates) return atBoundary(shifted(end, { ...NO_SHIFT, days: 1 }), zone);
  return grid.axis === 'wall'
    ? atBoundary(microsLater(end, 1), zone)
    : atUtc(microsLater(atWall(end, zone).utc, 1), zone);
}

/** The times and keys of a step's output rows, in terms of its leading columns. */
export interface StepTimes {
  /** The step's own anchor comes first. A row may depend on any event before the latest of these. */
  readonly rowTimes: readonly RowTime[];
  /** The columns that identify a row. They need not be unique, since events may be duplicates. */
  readonly keys: readonly string[];
}

/** Follows the anchors through the steps: a frame over a panel, say, still has a period in each row. */
export function stepTimesOf({ steps }: Model, spec: Spec): StepTimes[] {
  const all: StepTimes[] = [];
  const nested = steps[0]?.input.source?.nested;
  const inherited = nested && stepTimesOf(nested.model, nested.spec).at(-1);
  let anchored = false;
  for (const [index, step] of steps.entries()) {
    const { shape } = step.input;
    const earlier = all.at(-1) ?? inherited ?? { rowTimes: [], keys: shape.names };
    const { rowTimes, keys } = afterStep(step, within(earlier, shape));
    anchored ||= 'anchor' in step.body;
    const own = rowTimes.length > 0 || anchored ? undefined : (declaredTime(spec, index, step) ?? orderingTime(step));
    all.push({ rowTimes: own ? [eventTime(own)] : rowTimes, keys: [...new Set(keys)] });
  }
  return all;
}

/** The `time` setting of a step with no anchor, if its rows have that column. */
export function declaredTime(spec: Spec, index: number, step: Step): TimeRef | undefined {
  const setting = listOf(spec.steps)[index]?.time ?? spec.time;
  return setting === undefined ? undefined : timeIn(step, readTimeColumn(setting).column);
}

function orderingTime(step: Step): TimeRef | undefined {
  const columns = step.measures.flatMap(({ frame }) =>
    frame?.orderBy[0] ? findAll(frame.orderBy[0].value, 'column') : [],
  );
  return columns.map(({ name }) => timeIn(step, name)).find((time) => time !== undefined);
}

function timeIn({ leading, zone }: Step, name: string): TimeRef | undefined {
  const found = leading.known(name);
  if (!found || !isTemporal(found.type)) return undefined;
  return { name: found.name, column: stored(found), moment: momentOf(stored(found), zone) };
}

function within({ rowTimes, keys }: StepTimes, shape: Shape): StepTimes {
  return {
    rowTimes: rowTimes.filter(({ column, constant }) => constant ?? shape.known(column)),
    keys: keys.filter((name) => shape.known(name)),
  };
}

function afterStep(step: Step, earlier: StepTimes): StepTimes {
  const { body, leading } = step;
  if (body.kind === 'regroup') return { rowTimes: within(earlier, leading).rowTimes, keys: leading.names };
  if (!('anchor' in body)) return earlier;
  const rowTime = anchorTime(body.anchor, step);
  if (body.kind === 'repeat') {
    const own = [body.events.time, body.events.knownAt ?? []].flat().map(eventTime);
    return { rowTimes: [rowTime, ...own, ...earlier.rowTimes], keys: [...earlier.keys, rowTime.column] };
  }
  if (body.anchor.kind !== 'rows' || body.anchor.input !== step.input)
    return { rowTimes: [rowTime], keys: leading.names };
  const joined = body.sets.flatMap(({ anchorKeys }) => anchorKeys.flatMap((key) => findAll(key, 'column')));
  return {
    rowTimes: [{ ...rowTime, inclusive: true }, ...earlier.rowTimes],
    keys: [...earlier.keys, rowTime.column, ...joined.map(({ name }) => name)],
  };
}
