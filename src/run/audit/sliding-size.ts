import { WindrowError } from '../../diagnostics/windrow-error.js';
import { call, cast, expr, struct } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { slidingReach } from '../../plan/grids.js';
import { overLimit } from '../../resolve/context.js';
import type { EventSet, Limits, SlidingAnchor } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { slides, slidingHistory, windowEndRuns } from '../../sql/anchors/sliding.js';
import { cellIn, keysIn } from '../../sql/events.js';
import { subquery } from '../../sql/query.js';
import type { AuditContext } from './context.js';

/** Refuses a sliding step with more rows than the limit. Most steps are cleared by a bound that is cheap to find. */
export async function refuseHugeSliding(context: AuditContext, limits: Limits): Promise<void> {
  const { body, path } = context.step;
  const [events] = eventSetsOf(context.step);
  if (!('anchor' in body) || body.anchor.kind !== 'sliding' || !events) return;
  const { anchor } = body;
  const grouped = body.kind === 'aggregate';
  if ((await boundByEvents(context, anchor, events)) <= limits.rows) return;
  if (grouped && (await boundByEntities(context, anchor, events, limits)) <= limits.rows) return;
  const rows = await countRows(context, anchor, events, limits, grouped);
  if (rows <= limits.rows) return;
  const instead = 'Lengthen `every`, narrow `from` and `to`';
  const problem = overLimit('rows', limits, rows, 'Sliding would give about # rows', instead);
  throw new WindrowError({ ...problem, place: { path: [...path, 'sliding'], onKey: true } });
}

/** No event is in more windows than the longest has window ends. */
async function boundByEvents({ firstRow }: AuditContext, anchor: SlidingAnchor, events: EventSet): Promise<number> {
  const { first, last } = slidingReach(anchor, events);
  if (last === undefined) return Infinity;
  const row = await firstRow(({ builder, inputs }) => ({
    items: [{ name: 'n', value: builder.reduce({ reducer: 'count', args: [] }) }],
    from: inputs.read(events.input).table,
  }));
  return Number(row?.n) * (last - first + 1);
}

/** No entity has more rows than the whole range has window ends. */
async function boundByEntities(
  { firstRow }: AuditContext,
  anchor: SlidingAnchor,
  events: EventSet,
  limits: Limits,
): Promise<number> {
  const { around } = slides(anchor, events, limits);
  const row = await firstRow((step) => {
    const { builder, zone } = step;
    const history = slidingHistory(anchor, events, limits, step);
    const keys = struct(keysIn(history).map((key, index) => [`key_${index}`, key]));
    const entities = keys.args.length > 0 ? builder.reduce({ reducer: 'approxDistinct', args: [keys] }) : expr`1`;
    const times = ['min', 'max'].map((end) => builder.item(`${end}_time`, call(end, history.time)));
    const from = builder.add('extent', { items: [builder.item('entities', entities), ...times], from: history.table });
    const cell = (end: string): Expr => cellIn({ ...history, time: builder.column(`${end}_time`) }, anchor.grid, zone);
    const [[first], [, last]] = [around(cell('min'), cell('min')), around(cell('max'), cell('max'))];
    return { items: [{ name: 'n', value: expr`${builder.column('entities')} * ${lengthOf(first, last)}` }], from };
  });
  // The count of entities is a sketch's, which can be well below the truth.
  return 2 * Number(row?.n);
}

async function countRows(
  { firstRow }: AuditContext,
  anchor: SlidingAnchor,
  events: EventSet,
  limits: Limits,
  grouped: boolean,
): Promise<number> {
  const row = await firstRow((step) => {
    const { builder, zone } = step;
    const history = slidingHistory(anchor, events, limits, step);
    const cell = cellIn(history, anchor.grid, zone);
    const [first, last] = grouped
      ? [builder.column('first_anchor'), builder.column('last_anchor')]
      : slides(anchor, events, limits).around(cell, subquery(call('max', cell), history.table));
    const from = grouped ? windowEndRuns(anchor, events, limits, history, step) : history.table;
    const lengths = builder.add('lengths', { items: [builder.item('window_ends', lengthOf(first, last))], from });
    return { items: [{ name: 'n', value: call('sum', builder.column('window_ends')) }], from: lengths };
  });
  return Number(row?.n);
}

function lengthOf(first: Expr, last: Expr): Expr {
  return cast(expr`greatest(${last} - ${first} + 1, 0)`, 'DOUBLE');
}
