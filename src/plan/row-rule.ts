import type { AsOfAnchor, EventSet, Placement, StepOf } from '../resolve/model.js';
import { distinctSpans, edgeKey, EVERY_EVENT, neverAfter, type Span, uncounted } from '../time/span.js';
import { UTC } from '../time/zone.js';
import { isOneTime, slidingReach } from './grids.js';

/** How a step finds which rows exist, beyond what its anchor lists. */
export interface RowRule {
  /** A row stays if one of these holds an event. With none, every listed row stays. */
  readonly deciding: readonly Placement[];
  /** Whether grouping the deciding events lists the rows too. */
  readonly onePass: boolean;
}

export function rowRule(step: StepOf<'aggregate'>, textbook: boolean): RowRule {
  const { anchor, sets } = step.body;
  const [events] = sets;
  if (anchor.kind === 'sliding' && events && !slidingReach(anchor, events).exact) {
    return { deciding: anchor.longest.map(({ span }) => ({ events, span: uncounted(span) })), onePass: false };
  }
  if (anchor.kind !== 'asOf') return { deciding: [], onePass: false };
  const deciding = sets.flatMap((set) => entitySpans(step, anchor, set).map((span) => ({ events: set, span })));
  // Otherwise it is quicker to read the whole history for the keys alone.
  const readAnyway =
    anchor.entities === 'active' ||
    step.measures.some(({ placement }) => !placement?.span.start && anchor.entities === 'seen');
  const onePass = sets.length === 1 && (readAnyway || (textbook && isOneTime(anchor)));
  return { deciding: onePass || anchor.entities === 'active' ? deciding : [], onePass };
}

/** An entity gets a row if one of these holds an event of the set. */
export function entitySpans(step: StepOf<'aggregate'>, { entities, past, windows }: AsOfAnchor, set: EventSet): Span[] {
  if (set.parent) return [];
  if (entities !== 'active') return [entities === 'all' ? EVERY_EVENT : past];
  const backward = step.measures.flatMap(({ placement, carried }) =>
    placement?.span.knownBy && !placement.span.forward && !carried && !placement.events.parent ? [placement] : [],
  );
  const spans =
    backward.length > 0
      ? backward.filter(({ events }) => events === set).map(({ span }) => uncounted(span))
      : windows.map(uncounted);
  return outermost(distinctSpans(spans), set.zone !== UTC);
}

/** Leaves out each span that lies within another, as its events are that one's too. */
function outermost(spans: readonly Span[], clockChanges: boolean): Span[] {
  const holds = (outer: Span, inner: Span): boolean =>
    edgeKey(outer.knownBy) === edgeKey(inner.knownBy) &&
    (!outer.start || (inner.start !== undefined && neverAfter(outer.start, inner.start, clockChanges))) &&
    (!outer.end || (inner.end !== undefined && neverAfter(inner.end, outer.end, clockChanges)));
  return spans.reduce<Span[]>(
    (kept, span) =>
      kept.some((other) => holds(other, span)) ? kept : [...kept.filter((other) => !holds(span, other)), span],
    [],
  );
}
