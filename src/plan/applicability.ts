import { exprKey, rowValuesIn } from '../expression/walk.js';
import { needsExpansion } from '../functions/expansions.js';
import { isCombinable, isMergeable } from '../functions/merging.js';
import { dependsOnAnchor, inputsOf } from '../resolve/measures.js';
import type { Anchor, EventSet } from '../resolve/model.js';
import { DAY_GRID } from '../time/grid.js';
import { landsOn, edgeKey, edgesOf, fixedDistance } from '../time/span.js';
import { UTC } from '../time/zone.js';
import { anchorGrid, commonGrid, isOneTime, isRegular } from './grids.js';
import type { PlacedMeasure, StrategyName } from './plan.js';
import { isSweepable } from './sweepable.js';

/** Where measures are to be computed. */
export interface Site {
  readonly anchor: Anchor;
  readonly zone: string;
}

interface Rules {
  /** Whether it merges partial results, and so needs its measures split into them. */
  readonly merges: boolean;
  /** Whether, at times that all entities share, it finds its groups without a list of the entities. */
  readonly listsRows?: boolean;
  applies(measure: PlacedMeasure, site: Site): boolean;
  /** Measures can share a job only if this is the same for them. */
  shares?(measure: PlacedMeasure, site: Site): string;
}

/** Whether each anchor is one of the events, with that event's own keys and time. */
export function isEveryEvent(anchor: Anchor, events: EventSet): boolean {
  return (
    anchor.kind === 'rows' &&
    anchor.input === events.input &&
    (!events.parent ||
      events.entity.map(({ value }) => exprKey(value)).join() === events.anchorKeys.map(exprKey).join()) &&
    exprKey(anchor.time.moment.utc) === exprKey(events.time.moment.utc)
  );
}

/** Its value for an event is the same at every anchor that sees the event. */
function isPlain(measure: PlacedMeasure): boolean {
  const { ranking, order } = measure.placement;
  return !ranking && !order && !dependsOnAnchor(measure);
}

/** Which events it sees depends on their times alone. */
function goesByTime(measure: PlacedMeasure): boolean {
  const { events, span } = measure.placement;
  return isPlain(measure) && !(events.knownAt && span.knownBy);
}

function hasFixedEdges({ placement: { span, events } }: PlacedMeasure): boolean {
  return edgesOf([span]).every((edge) => fixedDistance(edge, events.zone !== UTC) !== undefined);
}

/** Under `ties: ordered`, whether its events are a stretch of the entity's rows in their order. */
function goesByRows(measure: PlacedMeasure, { anchor }: Site): boolean {
  const { events, span, ranking, order } = measure.placement;
  return (
    order !== undefined &&
    isEveryEvent(anchor, events) &&
    !dependsOnAnchor(measure) &&
    !(events.knownAt && span.knownBy) &&
    (!ranking || (!ranking.among && Boolean((span.end ?? span.start)?.atRow)))
  );
}

function summarises(measure: PlacedMeasure, site: Site): boolean {
  return (
    isMergeable(measure) &&
    goesByTime(measure) &&
    measure.placement.events.zone === site.zone &&
    !isOneTime(site.anchor)
  );
}

function orderKey({ placement: { order } }: PlacedMeasure): string {
  return order?.map(exprKey).join() ?? '';
}

/** With no ties left, one order of the events serves the windows that count them and those that do not. */
function sweepKey(measure: PlacedMeasure): string {
  const { order, ranking } = measure.placement;
  return order && !ranking?.among ? orderKey(measure) : rankingKey(measure);
}

function rankingKey({ placement: { ranking, span } }: PlacedMeasure): string {
  if (!ranking) return '';
  return [
    ranking.among && exprKey(ranking.among),
    ranking.tiebreak.map(exprKey),
    edgeKey(span.start),
    edgeKey(span.end),
  ].join(';');
}

/** `anchor(x)` makes an anchor of each distinct `x`, which other measures need not pay for. */
function rowValuesKey(measure: PlacedMeasure): string {
  return dependsOnAnchor(measure) ? rowValuesIn(inputsOf(measure)).map(exprKey).join() : '';
}

export const RULES: Readonly<Record<StrategyName, Rules>> = {
  join: {
    merges: false,
    listsRows: true,
    applies: () => true,
    shares: (measure) => `${orderKey(measure)} ${rankingKey(measure)} ${rowValuesKey(measure)}`,
  },
  bands: {
    merges: true,
    listsRows: true,
    applies: (measure) =>
      isMergeable(measure) &&
      isPlain(measure) &&
      // With the anchor beside each event, a decayed sum is a plain one, which `join` makes with no lists.
      measure.reducer !== 'decayedSum' &&
      // Events that were known at different times make parts that overlap in time, and an area cannot merge those.
      !(measure.reducer === 'area' && measure.placement.events.knownAt),
  },
  tiles: {
    merges: true,
    applies: (measure, { anchor }) => isMergeable(measure) && goesByTime(measure) && !isOneTime(anchor),
  },
  segments: {
    merges: true,
    listsRows: true,
    applies: (measure, site) =>
      summarises(measure, site) &&
      site.anchor.kind === 'asOf' &&
      site.anchor.dates &&
      edgesOf([measure.placement.span]).every((edge) => landsOn(edge, DAY_GRID, site.zone)),
  },
  grid: {
    merges: true,
    applies: (measure, site) => {
      const grid = anchorGrid(site.anchor, site.zone);
      if (!grid || !summarises(measure, site)) return false;
      const spans = [measure.placement.span];
      return site.anchor.kind === 'asOf'
        ? isRegular(spans, grid, site.zone)
        : commonGrid(spans, grid, site.zone) !== undefined;
    },
    shares: ({ placement }, { anchor, zone }) => {
      const grid = anchorGrid(anchor, zone);
      return String(grid && isRegular([placement.span], grid, zone));
    },
  },
  frames: {
    merges: false,
    applies: (measure, site) =>
      (goesByTime(measure) || goesByRows(measure, site)) &&
      hasFixedEdges(measure) &&
      !isOneTime(site.anchor) &&
      !needsExpansion(measure),
    shares: orderKey,
  },
  blocks: {
    merges: true,
    applies: (measure, { anchor }) =>
      isCombinable(measure) &&
      goesByTime(measure) &&
      hasFixedEdges(measure) &&
      isEveryEvent(anchor, measure.placement.events),
  },
  distinct: {
    merges: false,
    applies: (measure) => measure.reducer === 'count' && Boolean(measure.distinct) && isPlain(measure),
    shares: ({ args, placement: { span } }) => [args.map(exprKey), edgeKey(span.end), edgeKey(span.knownBy)].join(';'),
  },
  latest: {
    merges: false,
    applies: (measure, { anchor }) => {
      const { ranking, order, events, span } = measure.placement;
      const byAnchor = dependsOnAnchor({ args: [], condition: ranking?.among }) || rowValuesKey(measure) !== '';
      return ranking !== undefined && !order && !(events.knownAt && span.knownBy) && !isOneTime(anchor) && !byAnchor;
    },
    shares: rankingKey,
  },
  sweep: { merges: false, applies: isSweepable, shares: sweepKey },
};
