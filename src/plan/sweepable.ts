import { type DataType, isNumeric } from '../expression/data-type.js';
import { contains } from '../expression/walk.js';
import type { Reducer, Reduction } from '../functions/reducers.js';
import type { EventSet, StepOf } from '../resolve/model.js';
import { periodWindow } from '../resolve/anchors/panel.js';
import { cellLength } from '../time/grid.js';
import { spanOf } from '../time/span.js';
import { HOUR, lengthRange } from '../time/units.js';
import type { ListingRule, PlacedMeasure } from './plan.js';
import { entitySpans } from './row-rule.js';

/** A type that is not known yet is checked when the sweep starts. */
type Accepts = (type: DataType | undefined) => boolean;

const comparable: Accepts = (type) =>
  type?.family === 'struct'
    ? (type.fields ?? []).every((field) => comparable(field.type))
    : type?.family !== 'list' && type?.family !== 'interval' && !type?.name?.startsWith('MAP');
const numeric: Accepts = (type) => !type || isNumeric(type);
const anything: Accepts = () => true;

/** What the sweep takes for each argument of a reducer. Any further argument is a constant. */
const SWEPT: Partial<Record<Reducer, readonly Accepts[]>> = {
  count: [anything],
  sum: [numeric],
  avg: [isNumeric],
  min: [comparable],
  max: [comparable],
  covariance: [numeric, numeric],
  moment: [numeric],
  decayedSum: [numeric, anything],
  decayedAvg: [numeric, anything],
  area: [comparable],
  quantile: [numeric],
  approxDistinct: [comparable],
  frequencies: [comparable],
  mode: [comparable],
  entropy: [comparable],
};

/** How many of a reduction's arguments differ from event to event. */
export function valuesRead({ reducer, args }: Reduction): number {
  return Math.min(args.length, SWEPT[reducer]?.length ?? 0);
}

export function isSweepable(measure: PlacedMeasure): boolean {
  const { reducer, args, distinct, condition, placement } = measure;
  const { events, span, ranking, order } = placement;
  const accepts = distinct ? reducer === 'count' && [comparable] : SWEPT[reducer];
  if (!accepts || (ranking && events.knownAt && span.knownBy) || (reducer === 'frequencies' && args.length > 1))
    return false;
  const compared = [...events.entity, ...events.groupBy]
    .map(({ value }) => value)
    .concat(order ?? ranking?.tiebreak ?? []);
  const trees = [...args, condition, ranking?.among].filter((tree) => tree !== undefined);
  return (
    args.every((arg, index) => accepts[index]?.(arg.type) ?? arg.kind === 'literal') &&
    compared.every(({ type }) => comparable(type)) &&
    !trees.some((tree) =>
      contains(tree, (node) => node.kind === 'slot' && node.name !== 'time' && node.name !== 'position'),
    )
  );
}

/** SQL rounds a mean at every event, which costs a spread its digits where the mean is far larger. The sweep does not. */
export function isBetterSwept(measure: PlacedMeasure): boolean {
  return (measure.reducer === 'covariance' || measure.reducer === 'moment') && isSweepable(measure);
}

/** Which rows exist, where the sweep can tell that from the step's own events and the times that all entities share. */
export function listingRule(step: StepOf<'aggregate'>, own: EventSet): ListingRule | undefined {
  const { anchor, sets } = step.body;
  if (own.knownAt || own.entity.length === 0 || own.zone !== step.zone) return undefined;
  switch (anchor.kind) {
    case 'rows':
      return undefined;
    case 'asOf':
      return sets.length === 1 ? { deciding: entitySpans(step, anchor, own), fill: false } : undefined;
    case 'sliding': {
      const deciding = anchor.longest.map(({ span }) => span);
      const isCoarse = lengthRange(cellLength(anchor.grid))[0] >= HOUR;
      return isCoarse && deciding.every(({ start, end }) => start && end) ? { deciding, fill: false } : undefined;
    }
    case 'panel': {
      const deciding = [spanOf(periodWindow(anchor.period), 'boundary')];
      // These need events from outside the panel's range.
      const looksOutside = anchor.entityRange ?? (anchor.fill === 'since_first' && anchor.from);
      return looksOutside ? undefined : { deciding, fill: anchor.fill === 'gaps' || anchor.fill };
    }
  }
}
