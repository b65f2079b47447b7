import { DAY } from '../time/units.js';
import type { PlacedMeasure, PlanOptions, StrategyName } from './plan.js';
import { spanLength } from './spacing.js';

const PAIRING: readonly StrategyName[] = ['join', 'bands', 'distinct'];
/** A broadcast table of fewer anchors stays in the processor's cache. */
const MANY_ANCHORS = 50_000;
/** With fewer anchors to an event, shuffling it costs more than it saves. With more, time buckets must thin them out. */
const ANCHORS_PER_EVENT = { least: 4, most: 40 };
/** Time buckets rule out most of the pairs only where all windows are shorter. */
const LONG_WINDOW = 90 * DAY;

/**
 * Whether to sort events and anchors by entity and join them on that alone. Each pair then finds its group in the cache,
 * and the groupings need no further shuffle. Left alone, Spark broadcasts the anchors, and takes over twice as long.
 */
export function wantsMergeJoin(
  strategy: StrategyName,
  { placement: { events } }: PlacedMeasure,
  peers: readonly PlacedMeasure[],
  { hintsJoins, statisticsOf }: PlanOptions,
): boolean {
  if (!hintsJoins || !PAIRING.includes(strategy) || events.entity.length === 0) return false;
  const found = statisticsOf(events);
  if (!found?.anchors || found.anchors < MANY_ANCHORS) return false;
  const met = (found.anchors * found.eventsPerEntity) / found.events;
  return (
    met >= ANCHORS_PER_EVENT.least &&
    met < ANCHORS_PER_EVENT.most &&
    peers.some(({ placement }) => spanLength(placement.span) >= LONG_WINDOW)
  );
}
