import { isMergeable } from '../functions/merging.js';
import type { AsOfAnchor } from '../resolve/model.js';
import { remembered } from '../time/remembered.js';
import { distinctSpans, type Span } from '../time/span.js';
import { isEveryEvent, RULES, type Site } from './applicability.js';
import { isOneCell, isOneTime } from './grids.js';
import type { Job, PlacedMeasure, PlanOptions, Statistics, StrategyName } from './plan.js';
import { timesSeen } from './spacing.js';
import { isBetterSwept, isSweepable } from './sweepable.js';

export type Choice = Pick<Job, 'strategy' | 'reason' | 'needsBuckets'>;

/** A strategy, and why it would be the one. Its reason is undefined where it would not pay. */
type Candidate = readonly [StrategyName, () => string | undefined];

/** Below this, how busy the entities are makes little difference. */
const MANY_EVENTS = 500_000;
/** A second grouping pays once each band of an entity holds several events. */
const EVENTS_PER_BAND = 8;
/** The fewest events to an entity for which these strategies repay their extra passes. */
const EVENTS_FOR_TILES = 150;
const EVENTS_FOR_BLOCKS = 2000;
/** Tiling an event costs about as much as this many (event, anchor) pairs, and more if each use of a CTE repeats it. */
const PAIRS_PER_TILED_EVENT = { stored: 5, repeated: 40 };
/** The fewest events to an entity for which merging a decayed sum beats weighing each event for each anchor. */
const EVENTS_FOR_DECAY = 1000;
/** Merging takes two more groupings, which an event in this few windows does not repay. */
const FEW_WINDOWS = 3;
/** A frame over one event costs about as much as this many (event, anchor) pairs. */
const PAIRS_PER_FRAME = 20;
/** Starting a sweep takes about as long as SQL does for this many events. */
const EVENTS_FOR_SWEEP = 50_000;
/** With this many events to an entity, SQL is quicker to reduce them to cells than the sweep is to read them. */
const EVENTS_FOR_CELLS = 5000;
/** With this many events to a label, and few pairs of the two, SQL is done before the sweep has sorted the events. */
const EVENTS_PER_LABEL = 200;

/** `peers` are all the measures over the same events. */
export function choose(
  measure: PlacedMeasure,
  peers: readonly PlacedMeasure[],
  site: Site,
  options: PlanOptions,
): Choice {
  const { plan } = options;
  if (plan === 'plain') {
    const needsBuckets = isEveryEvent(site.anchor, measure.placement.events);
    return { strategy: 'join', reason: 'the plain plan was asked for', needsBuckets };
  }
  const applies = (strategy: StrategyName): boolean =>
    (strategy !== 'sweep' || Boolean(options.sweeps)) && RULES[strategy].applies(measure, site);
  if (plan !== 'auto' && applies(plan)) return { strategy: plan, reason: 'it was asked for' };
  const statistics = (): Statistics | undefined => options.statisticsOf(measure.placement.events);
  const candidates = isOneTime(site.anchor)
    ? atOneTime(peers, statistics)
    : atManyTimes(measure, peers, site, options, statistics);
  for (const [strategy, why] of [sweeping(peers, site, statistics), ...candidates]) {
    const reason = applies(strategy) ? why() : undefined;
    if (reason) return { strategy, reason };
  }
  if (measure.placement.order)
    return { strategy: 'join', reason: 'each row has its own view of the events at its time' };
  const reason = isOneTime(site.anchor)
    ? 'there is one anchor, so each event is met once'
    : 'these values cannot be merged from parts of a window';
  return { strategy: 'join', reason };
}

/** The strategy with the shortest SQL, for an input so small that speed does not decide. */
export function chooseShortest(measure: PlacedMeasure, site: Site, { slidesFrames }: PlanOptions): Choice {
  const inPlace =
    slidesFrames && isEveryEvent(site.anchor, measure.placement.events) && RULES.frames.applies(measure, site);
  return { strategy: inPlace ? 'frames' : 'join', reason: 'the input is small, and this is the shortest SQL' };
}

function needsEvents(measure: PlacedMeasure): boolean {
  const { ranking, events } = measure.placement;
  return isSweepable(measure) && (!isMergeable(measure) || Boolean(ranking ?? events.knownAt));
}

/** The different spans of the measures that merge, and of those that count distinct values. */
const spansAmong = remembered((peers: readonly PlacedMeasure[]) => {
  const spansOf = (measures: readonly PlacedMeasure[]): Span[] =>
    distinctSpans(measures.map(({ placement }) => placement.span));
  return {
    merged: spansOf(peers.filter(isMergeable)),
    distinct: spansOf(peers.filter(({ distinct }) => distinct)),
    needsEvents: peers.some(needsEvents),
    hasSpreads: peers.some(isBetterSwept),
  };
});

function windowsPerEvent(anchor: AsOfAnchor, peers: readonly PlacedMeasure[]): number {
  const { merged } = spansAmong(peers);
  return merged.length * Math.max(...merged.map((span) => timesSeen(anchor, span)));
}

/** Reading the events is most of a sweep, so the measures over one set of events all take it, or none does. */
function sweeping(
  peers: readonly PlacedMeasure[],
  { anchor, zone }: Site,
  statistics: () => Statistics | undefined,
): Candidate {
  const why = (): string | undefined => {
    const { merged, distinct, needsEvents } = spansAmong(peers);
    if (anchor.kind === 'rows') {
      const { anchors = Infinity, events = 0, eventsPerEntity = 0 } = (needsEvents ? undefined : statistics()) ?? {};
      const few =
        anchors * EVENTS_PER_LABEL <= events && anchors * eventsPerEntity < PAIRS_PER_TILED_EVENT.stored * events;
      return few ? undefined : 'each anchor has windows of its own, and one ordered pass serves them all';
    }
    if (isOneTime(anchor) && distinct.length < 2) return undefined;
    // A plain GROUP BY does all of the work.
    if (!needsEvents && merged.every((span) => isOneCell(span, anchor, zone))) return undefined;
    const found = statistics();
    if (found ? found.events < EVENTS_FOR_SWEEP : isOneTime(anchor)) return undefined;
    if (needsEvents) return 'some values cannot be merged from parts of a window';
    const dense = found && found.eventsPerEntity >= EVENTS_FOR_CELLS;
    return dense ? undefined : 'an entity has too few events for SQL to gain by grouping them first';
  };
  const forSpreads = (): string | undefined =>
    spansAmong(peers).hasSpreads && !statistics()?.hasSmallValues
      ? 'it keeps more digits of a spread than SQL does'
      : undefined;
  return ['sweep', (): string | undefined => why() ?? forSpreads()];
}

function atOneTime(peers: readonly PlacedMeasure[], statistics: () => Statistics | undefined): Candidate[] {
  const [merged, distinct] = [spansAmong(peers).merged.length, spansAmong(peers).distinct.length];
  const banded = (): string | undefined => {
    const found = merged >= 3 ? statistics() : undefined;
    const dense = found && found.events >= MANY_EVENTS && found.eventsPerEntity >= EVENTS_PER_BAND * merged;
    return dense ? `an entity has about ${rounded(found.eventsPerEntity)} events for its ${merged} windows` : undefined;
  };
  return [
    ['distinct', () => (distinct > 1 ? `${distinct} windows can share one list of distinct values` : undefined)],
    ['bands', banded],
  ];
}

function atManyTimes(
  measure: PlacedMeasure,
  peers: readonly PlacedMeasure[],
  { anchor }: Site,
  options: PlanOptions,
  statistics: () => Statistics | undefined,
): Candidate[] {
  const everyEvent = isEveryEvent(anchor, measure.placement.events);
  const framed = (): string | undefined => {
    if (measure.placement.order) return 'every event is an anchor, and a frame can end at its own row';
    if (!options.slidesFrames) return undefined;
    if (everyEvent) return 'every event is an anchor, and the windows have fixed lengths';
    // A list as long as the window would be built for every event, not just for every anchor.
    if (
      isMergeable(measure) ||
      anchor.kind !== 'rows' ||
      !(measure.reducer === 'quantile' || (measure.reducer === 'count' && measure.distinct))
    )
      return undefined;
    const found = statistics();
    if (!found?.anchors) return 'with no statistics, this has the best worst case';
    const crowded = found.anchors * found.eventsPerEntity > PAIRS_PER_FRAME * found.events;
    return crowded
      ? `a label may see about ${rounded(found.eventsPerEntity)} events, too many to pair with it`
      : undefined;
  };
  const seenOnce = (): string | undefined => {
    const light = anchor.kind === 'asOf' && isMergeable(measure) && windowsPerEvent(anchor, peers) <= FEW_WINDOWS;
    return light ? 'each event falls in so few windows that there is no work to share' : undefined;
  };
  const inBlocks = (): string | undefined => {
    const found = statistics();
    const long = found && found.events >= MANY_EVENTS && found.eventsPerEntity >= EVENTS_FOR_BLOCKS;
    return long
      ? `an entity has about ${rounded(found.eventsPerEntity)} events, so frames over them would be long`
      : undefined;
  };
  const quiet = (): string | undefined => {
    const found = statistics();
    const few = found && found.events >= MANY_EVENTS && found.eventsPerEntity < EVENTS_FOR_TILES;
    return few ? `an entity has only about ${rounded(found.eventsPerEntity)} events, too few for tiles` : undefined;
  };
  const fewAnchors = (): string | undefined => {
    const { anchors, events = 0, eventsPerEntity = 0 } = statistics() ?? {};
    const most = PAIRS_PER_TILED_EVENT[options.storesSharedCtes ? 'stored' : 'repeated'];
    const few = anchors !== undefined && anchors * eventsPerEntity < most * events;
    return few ? 'each event meets too few anchors to repay tiles' : undefined;
  };
  const weighedDirectly = (): string | undefined => {
    const onPoints = anchor.kind === 'rows' || anchor.kind === 'asOf';
    const found = measure.reducer === 'decayedSum' && onPoints ? statistics() : undefined;
    return found && found.eventsPerEntity < EVENTS_FOR_DECAY
      ? `an entity has only about ${rounded(found.eventsPerEntity)} events, so each is weighed from the anchor`
      : undefined;
  };
  return [
    ['latest', () => 'the windows count events'],
    ['grid', () => 'the anchors and the edges of their windows all lie on one grid'],
    ['join', seenOnce],
    ['join', weighedDirectly],
    ['segments', () => 'all entities share the anchors, and every edge is a midnight'],
    ['blocks', inBlocks],
    ['frames', framed],
    ['bands', quiet],
    ['bands', fewAnchors],
    ['tiles', () => 'the anchors fall anywhere, and its cost per anchor stays small however busy an entity is'],
    ['bands', () => '`known_at` gives each anchor its own view of the past'],
    ['distinct', () => 'a distinct count needs the values themselves'],
  ];
}

function rounded(count: number): string {
  // `toLocaleString` would load ICU's data, which every run that chooses a plan would wait for.
  return Number(count.toPrecision(2))
    .toFixed(0)
    .replace(/\B(?=(\d{3})+$)/g, ',');
}
