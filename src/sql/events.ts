import { allOf, cast, column, expr, notNull, operator, plus } from '../expression/build.js';
import { assumingFinite, atBoundary, atUtc, cellOf, cellStart, hasTime, shifted } from '../expression/clock.js';
import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { EventSet, NamedValue, TimeRef } from '../resolve/model.js';
import { goesBackADay, repeatsMidnight } from '../time/clock-changes.js';
import { type Grid, sameGrid } from '../time/grid.js';
import { NO_SHIFT } from '../time/units.js';
import { UTC } from '../time/zone.js';
import { type Builder, kept, valuesOf } from './builder.js';
import type { Inputs } from './inputs.js';

/** A table of events, or of summaries of them, with no NULL in its entity or time. */
export interface EventTable {
  readonly table: string;
  /** The entity's columns, then the `group_by` columns. */
  readonly keys: readonly string[];
  /** In UTC. For a summary, the time of its first event. */
  readonly time: Expr;
  readonly known?: Expr;
  /** Set where there is one row for each key and cell of a grid. */
  readonly cells?: { readonly grid: Grid; readonly cell: Expr };
}

/** Limits a scan to a stretch of UTC time. */
export interface ScanRange {
  /** Constants that the engine can hand to the file's reader. The stretch includes both. */
  readonly from?: Expr;
  readonly to?: Expr;
  /** The exact test, where it is not simply those two. */
  readonly test?: (time: Expr) => Expr | undefined;
}

export function keyItems(builder: Builder, { entity, groupBy }: EventSet): NamedValue[] {
  return [...entity, ...groupBy].map(({ name, value }) =>
    value.kind === 'column' ? kept(value.name) : builder.item(`${name}_key`, value),
  );
}

/** Reads just the columns that `trees` use, over just the range. */
export function scanEvents(
  builder: Builder,
  inputs: Inputs,
  set: EventSet,
  hint: string,
  trees: readonly Expr[],
  range: ScanRange,
): EventTable {
  const timeItem = (name: string, utc: Expr): NamedValue =>
    utc.kind === 'column' ? kept(utc.name) : builder.item(name, utc);
  const keys = keyItems(builder, set);
  const time = timeItem('event_time', assumingFinite(set.time.moment.utc));
  const known = set.knownAt && timeItem('known_time', set.knownAt.moment.utc);
  const used = trees.flatMap((tree) => findAll(tree, 'column')).map(({ name }) => kept(name));
  const items = new Map(
    [...keys, time, ...(known ? [known] : []), ...used].map((item) => [item.name.toLowerCase(), item]),
  );
  const where = allOf(
    ...set.entity.map(({ value }) => notNull(value)),
    range.from && range.to ? undefined : hasTime(set.time),
    timeFilter(set.time, range),
  );
  const { table: from, cheap } = inputs.read(set.input, valuesOf([...items.values()]));
  const table = builder.add(hint, { items: [...items.values()], from, where }, cheap);
  return { table, keys: keys.map(({ name }) => name), time: column(time.name), known: known && column(known.name) };
}

function timeFilter({ column: stored, moment }: TimeRef, { from, to, test }: ScanRange): Expr | undefined {
  const utc = assumingFinite(moment.utc);
  const exact = test ? test(utc) : allOf(from && operator('>=', utc, from), to && operator('<=', utc, to));
  if (utc.kind === 'column') return exact;
  // A reader skips data only by the bare column. Two days cover any zone that it or the session may be in.
  const day = (time: Expr, days: number): Expr => cast(shifted(time, { ...NO_SHIFT, days }), 'DATE');
  return allOf(exact, from && operator('>=', stored, day(from, -1)), to && operator('<', stored, day(to, 2)));
}

/** The cell that holds a UTC time. */
export function cellOfTime(grid: Grid, utc: Expr, zone: string): Expr {
  if (zone === UTC || grid.axis === 'instant') return cellOf(grid, utc);
  const cell = cellOf(grid, atUtc(utc, zone).wall);
  const startOf = (index: Expr): Expr => atBoundary(cellStart(grid, index), zone).utc;
  // A boundary in the repeated hour is the later of the two, so the clock alone may run ahead of it. A midnight is the
  // earlier, so the clock may also fall behind one.
  const onlyFirstMidnights = (grid.unit === 'day' || grid.unit === 'month') && repeatsMidnight(zone);
  const corrected = onlyFirstMidnights ? cell : expr`${cell} - CAST(${utc} < ${startOf(cell)} AS INTEGER)`;
  return goesBackADay(zone) ? expr`${corrected} + CAST(${utc} >= ${startOf(plus(cell, 1))} AS INTEGER)` : corrected;
}

export function cellIn(events: EventTable, grid: Grid, zone: string): Expr {
  return events.cells && sameGrid(events.cells.grid, grid) ? events.cells.cell : cellOfTime(grid, events.time, zone);
}

/** Matches two tables' keys. In a `group_by` column, NULL is a value like any other. */
export function sameKeys(set: EventSet, left: readonly Expr[], right: readonly Expr[]): Expr | undefined {
  return allOf(
    ...left.map(
      (key, index) =>
        right[index] && operator(index < set.entity.length ? '=' : 'IS NOT DISTINCT FROM', key, right[index]),
    ),
  );
}

export function keysIn({ keys }: Pick<EventTable, 'keys'>, table?: string): Expr[] {
  return keys.map((name) => column(name, table));
}
