import { call, cast, column, operator, text } from '../expression/build.js';
import type { Moment } from '../expression/clock.js';
import type { Expr } from '../expression/tree.js';
import type { Horizon, Step } from '../resolve/model.js';
import { type StepSql, type Timing, timingFor } from './anchors/anchor.js';
import { momentAt } from './anchors/written-times.js';
import { edgeAt } from './edges.js';
import { subquery } from './query.js';

/** The UTC time up to which a horizon's source is taken to be complete. */
export function completeUntil({ events, completeUntil: stated, unfiltered }: Horizon, sql: StepSql): Expr {
  if (stated && stated.kind !== 'lastEvent') return momentAt(stated, events.zone).utc;
  const { builder, inputs } = sql;
  const latest = call('coalesce', call('max', events.time.moment.utc), cast(text('0001-01-01'), 'TIMESTAMP'));
  const item = builder.item('last_event_time', latest);
  const table = builder.add('last_event', {
    comment: "The time of the source's last event. A forward window that ends later is incomplete.",
    items: [item],
    from: inputs.read(unfiltered).table,
  });
  return subquery(call('max', column(item.name)), table);
}

/** For each of a step's horizons, by its id, whether the window of the anchor with this key is incomplete. */
export function incompleteAt({ horizons }: Step, timing: Timing, key: Expr, sql: StepSql): (id: number) => Expr {
  const limits = new Map<Horizon['events'], Expr>();
  return (id) => {
    const horizon = horizons[id];
    if (!horizon) throw new TypeError(`No horizon ${id}`);
    const { events, end } = horizon;
    const stated = horizon.completeUntil?.kind === 'lastEvent' ? undefined : horizon.completeUntil;
    const limit = (!stated && limits.get(events)) || completeUntil(horizon, sql);
    if (!stated) limits.set(events, limit);
    const anchor: Moment = timingFor(events, timing, sql.zone).moment(key);
    // A stated time vouches only for what came before it, so a window that includes that instant is not over.
    return operator(stated && end.afterInstant ? '>=' : '>', edgeAt(end, anchor, events.zone), limit);
  };
}
