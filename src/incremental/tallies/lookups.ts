import { lookupsIn, lookupsOf } from '../../resolve/parts.js';
import { cellLength } from '../../time/grid.js';
import { gridOfPeriods } from '../../time/period-kind.js';
import { DAY, lengthRange } from '../../time/units.js';
import type { Backfill } from '../context.js';
import { ALL_DAYS } from '../days.js';
import { DaySums } from './day-sums.js';
import { tallyLookup } from './queries.js';

/**
 * For the partition of a day, a digest of each lookup that is made at its anchors or in a later step. A version that
 * starts after an anchor cannot change it. Lookups that are made for events are part of the events' own tallies.
 */
export async function lookupTerms({ session, model, layout }: Backfill): Promise<(day: number) => unknown[]> {
  const { anchor } = layout.step.body;
  const later = new Set(model.steps.slice(layout.index + 1).flatMap(lookupsOf));
  const daysCovered = anchor.kind === 'panel' ? lengthRange(cellLength(gridOfPeriods(anchor.period)))[1] / DAY : 1;
  const terms: ((day: number) => unknown)[] = [];
  for (const lookup of new Set([...lookupsIn(layout.step.added), ...later])) {
    const sums = new DaySums(await tallyLookup(session, model, lookup, layout.step.zone));
    const types = lookup.input.shape.columns.map(({ type }) => type);
    terms.push((day) => [
      types,
      sums.digest(later.has(lookup) ? ALL_DAYS : { ...ALL_DAYS, last: day + daysCovered - 1 }),
    ]);
  }
  return (day) => terms.map((term) => term(day));
}
