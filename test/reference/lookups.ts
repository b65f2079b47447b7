import { addCalendar, parseLength, scale } from './calendar.js';
import { satisfies } from './scalars.js';
import { type Case, columnName, type Lookup, tableOf, type TimeColumn } from './spec.js';
import { compare, isTime, pick, type Row, Time } from './values.js';
import type { Zone } from './zone.js';

export function instantIn(row: Row, column: TimeColumn | undefined, zone: Zone): number | undefined {
  return isTime(row[columnName(column)]) ? versionTime(row, column, zone) : undefined;
}

/** Unlike an event's time, it may be infinite. */
function versionTime(row: Row, column: TimeColumn | undefined, zone: Zone): number | undefined {
  const time = row[columnName(column)];
  return time instanceof Time ? zone.momentOf(time).instant : undefined;
}

/** The row that a lookup gives for another at an instant, found by trying every one. */
function matching(lookup: Lookup, rows: Row[], asking: Row, at: number | undefined, zone: Zone): Row | undefined {
  const { keys, where, time, strict, until, max_age, known_at, tiebreak = [] } = lookup;
  const pairs = Array.isArray(keys) ? keys.map((key) => [key, key] as const) : Object.entries(keys);
  const startOf = (row: Row): number => (time ? (versionTime(row, time, zone) ?? Infinity) : 0);
  const isVisible = (row: Row): boolean =>
    at !== undefined &&
    (strict ? startOf(row) < at : startOf(row) <= at) &&
    (!known_at || (versionTime(row, known_at, zone) ?? Infinity) <= at);
  const latest = rows
    .filter((row) => satisfies([where], row, zone) && (!time || isVisible(row)))
    .filter((row) => pairs.every(([own, theirs]) => row[own] !== null && row[own] === asking[theirs]))
    .sort((a, b) => compare([startOf(a), ...pick(a, tiebreak)], [startOf(b), ...pick(b, tiebreak)]))
    .at(-1);
  if (!latest || at === undefined) return latest;
  if ((versionTime(latest, until, zone) ?? Infinity) <= at) return undefined;
  if (!max_age) return latest;
  const age = scale(parseLength(max_age), -1);
  const sameClock = age.months || age.days ? zone.boundaryAt(addCalendar(zone.wallOf(at), age)) : at;
  return startOf(latest) >= sameClock + age.elapsed ? latest : undefined;
}

/** Every `name.column` for a row. A lookup's keys may use those that are listed before it. */
export function lookedUp(testCase: Case, asking: Row, at: number | undefined, zone: Zone): Row {
  const found: Row = {};
  for (const [name, lookup] of Object.entries(testCase.spec.lookups ?? {})) {
    const { types, rows } = tableOf(testCase, lookup.source);
    const match = matching(lookup, rows, { ...asking, ...found }, at, zone);
    for (const column of Object.keys(types)) found[`${name}.${column}`] = match?.[column] ?? null;
  }
  return found;
}
