import type { AggregateFunction, AggregateTable } from './aggregate.js';
import { ANALYTIC } from './aggregates/analytic.js';
import { FREQUENCIES } from './aggregates/frequencies.js';
import { ORDERED } from './aggregates/ordered.js';
import { STATISTICS } from './aggregates/statistics.js';
import { TIMING } from './aggregates/timing.js';
import { TOTALS } from './aggregates/totals.js';
import type { Signature } from './parameters.js';
import type { ScalarFunction, ScalarTable } from './scalar.js';
import { CALENDAR } from './scalars/calendar.js';
import { GENERAL } from './scalars/general.js';
import { PERIODS } from './scalars/periods.js';

/** By the headings of the function reference. */
export const AGGREGATE_GROUPS: Readonly<Record<string, AggregateTable>> = {
  'Counts and totals': TOTALS,
  'Values in order': ORDERED,
  Frequencies: FREQUENCIES,
  Statistics: STATISTICS,
  'Time and decay': TIMING,
  'In a frame only': ANALYTIC,
};

export const SCALAR_GROUPS: Readonly<Record<string, ScalarTable>> = {
  'Numbers, text and NULLs': GENERAL,
  'Dates and times': CALENDAR,
  Periods: PERIODS,
};

function spellings<Entry extends Signature>(
  groups: Record<string, Readonly<Record<string, Entry>>>,
): [string, Entry][] {
  const entries = Object.values(groups).flatMap((table) => Object.entries(table));
  return entries.flatMap(([name, entry]) =>
    [name, ...(entry.aliases ?? [])].map((spelling): [string, Entry] => [spelling, entry]),
  );
}

function byLowerCaseName<Entry>(entries: readonly [string, Entry][]): Map<string, Entry> {
  return new Map(entries.map(([name, entry]) => [name.toLowerCase(), entry]));
}

const AGGREGATES = byLowerCaseName(spellings(AGGREGATE_GROUPS));
const SCALARS = byLowerCaseName(spellings(SCALAR_GROUPS));

export const AGGREGATE_NAMES = [...AGGREGATES.keys()];
export const FUNCTION_NAMES = [
  ...AGGREGATE_NAMES,
  ...spellings(SCALAR_GROUPS).map(([name]) => name),
  'in_window',
  'anchor',
];

export function findAggregate(name: string): AggregateFunction | undefined {
  return AGGREGATES.get(name.toLowerCase());
}

export function findScalar(name: string): ScalarFunction | undefined {
  return SCALARS.get(name.toLowerCase());
}
