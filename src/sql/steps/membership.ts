import { allOf, call, expr, notNull, TRUE } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Frame, Placement } from '../../resolve/model.js';
import { type Edge, eventCount } from '../../time/span.js';
import { valuesOf } from '../builder.js';
import { UNBOUNDED } from '../edges.js';
import { over } from '../query.js';
import { holds } from '../strategies/parts/pairing.js';
import { nearestFirst } from '../strategies/parts/ranking.js';

/** An input row beside one anchor. `key` tells anchors apart, where there are several. */
export interface Beside {
  readonly key?: Expr;
  readonly at: (edge: Edge) => Expr;
}

/** Whether a window holds the row. It is never NULL. */
export function membership(
  { events, span, ranking }: Placement,
  { key, at }: Beside,
  window: (frame: Frame) => string,
  condition?: Expr,
): Expr {
  const time = events.time.moment.utc;
  const inSpan = holds(span, { events: { time, known: events.knownAt?.moment.utc }, at, reach: UNBOUNDED });
  const held = expr`coalesce(${allOf(...valuesOf(events.entity).map(notNull), inSpan, condition) ?? TRUE}, false)`;
  if (!ranking) return held;
  const partitionBy = [...valuesOf([...events.entity, ...events.groupBy]), ...(key ? [key] : []), held];
  const rank = over(call('rank'), window({ partitionBy, orderBy: nearestFirst(span, time, ...ranking.tiebreak) }));
  return expr`${held} AND ${rank} <= ${eventCount(span) ?? 0}`;
}
