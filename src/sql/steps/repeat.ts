import { allOf, call, column, intrinsic, notNull, NULL } from '../../expression/build.js';
import { assumingFinite, hasTime } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { slidingReach } from '../../plan/grids.js';
import type { AsOfAnchor, EventSet, Limits, SlidingAnchor, Step, StepOf } from '../../resolve/model.js';
import type { StepSql } from '../anchors/anchor.js';
import { asOfTiming } from '../anchors/as-of-times.js';
import { slides } from '../anchors/sliding.js';
import { valuesOf } from '../builder.js';
import { edgeAt } from '../edges.js';
import { cellOfTime } from '../events.js';
import { incompleteAt } from '../horizons.js';
import { placed, withAdditions } from '../lookups/add-columns.js';
import { ALL_COLUMNS, type From, type NamedWindow, subquery, type Table } from '../query.js';
import { type Beside, membership } from './membership.js';
import { panelRows } from './panel-rows.js';
import type { Base } from './step.js';

/** Each input row, once for each anchor that it belongs to. */
export function repeatBase(model: StepOf<'repeat'>, limits: Limits, step: StepSql): Base {
  const { anchor, events } = model.body;
  switch (anchor.kind) {
    case 'asOf':
      return asOfRows(model, anchor, events, step);
    case 'sliding':
      return slidingRows(anchor, events, limits, step);
    case 'panel':
      return panelRows(anchor, events, limits, step);
  }
}

function asOfRows(model: Step, anchor: AsOfAnchor, events: EventSet, step: StepSql): Base {
  const { builder, inputs, zone } = step;
  const timing = asOfTiming(anchor, step);
  const { table, hidden, order } = inputs.readFor(events.input, step.ordered);
  const name = timing.only ? undefined : builder.hidden('anchor');
  const key = timing.only ?? column(name ?? '');
  const times =
    name && builder.add('anchors', { items: [{ name, value: builder.column('anchor') }], from: timing.shared() });
  const beside: Beside = { key: name ? key : undefined, at: (edge) => edgeAt(edge, timing.moment(key), zone) };
  const computed = [{ name: anchor.column, value: timing.shown(key) }];
  const from: From = { from: table, joins: times ? [{ type: 'cross', table: times }] : [] };
  const repeated = (): Table =>
    times
      ? builder.add('repeated', { comment: 'Each row, once for each time.', items: [ALL_COLUMNS], ...from })
      : table;
  const { added } = model;
  const lookedUp =
    added.length > 0
      ? withAdditions(
          inputs,
          { table: repeated(), hidden: [], cheap: false },
          placed(added, computed, timing.moment(key).utc),
        )
      : undefined;
  return {
    from: lookedUp ? { from: lookedUp.table } : from,
    computed,
    hidden: [...hidden, ...(name ? [name] : []), ...(lookedUp?.hidden ?? [])],
    order: order && [...order, ...(name ? [name] : [])].map((one) => column(one)),
    incomplete: incompleteAt(model, timing, key, step),
    anchor: timing.moment(key).utc,
    reduces: true,
    valueOf: ({ placement, condition }, select) =>
      placement
        ? membership(placement, beside, (frame) => select.window(frame), condition && select.bound(condition))
        : NULL,
  };
}

function slidingRows(anchor: SlidingAnchor, events: EventSet, limits: Limits, step: StepSql): Base {
  const { builder, inputs, zone } = step;
  const { timing, shown, around } = slides(anchor, events, limits);
  const { table, hidden, order } = inputs.readFor(events.input, step.ordered);
  const [cell, key] = [builder.hidden('cell'), builder.hidden('anchor')];
  const cells = builder.add('events', {
    comment: 'Each event, with its cell of the grid, numbered from 1970.',
    items: [ALL_COLUMNS, { name: cell, value: cellOfTime(anchor.grid, assumingFinite(events.time.moment.utc), zone) }],
    from: table,
    where: allOf(...valuesOf(events.entity).map(notNull), hasTime(events.time)),
  });
  const boundaries = intrinsic('series', ...around(column(cell), subquery(call('max', column(cell)), cells)));
  let from = builder.add('repeated', {
    comment: 'Each event, once for each window end that may see it. Anchor n is where cell n starts.',
    items: [ALL_COLUMNS, { name: key, value: boundaries }],
    from: cells,
  });
  const added = [cell, key];
  let where: Expr | undefined;
  const [placement] = anchor.longest;
  if (placement && (placement.ranking || !slidingReach(anchor, events).exact)) {
    const windows: NamedWindow[] = [];
    const beside: Beside = { key: column(key), at: (edge) => edgeAt(edge, timing.moment(column(key)), zone) };
    const value = membership(placement, beside, (frame) => (windows.push({ name: 'w', frame }), 'w'));
    const held = builder.hidden('held');
    from = builder.add('tested', {
      comment: 'The same rows, with whether the window really holds the event.',
      items: [ALL_COLUMNS, { name: held, value }],
      from,
      windows,
    });
    added.push(held);
    where = column(held);
  }
  return {
    from: { from, where },
    computed: [shown(column(key))],
    hidden: [...hidden, ...added],
    order: order && [...order, key].map((name) => column(name)),
    valueOf: () => NULL,
  };
}
