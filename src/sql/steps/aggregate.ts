import { allOf, column, expr, number, TRUE } from '../../expression/build.js';
import { splitFinite } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { fillSlots } from '../../expression/walk.js';
import type { Job, StepPlan } from '../../plan/plan.js';
import type { Limits, Placement, StepOf } from '../../resolve/model.js';
import { type AnchorRows, type StepSql, type Timing, timingFor } from '../anchors/anchor.js';
import { anchorSql } from '../anchors/index.js';
import { qualify } from '../builder.js';
import { edgeAt } from '../edges.js';
import { keysIn, sameKeys } from '../events.js';
import { incompleteAt } from '../horizons.js';
import { ALL_COLUMNS, type Join } from '../query.js';
import { overAnchorRows } from '../strategies/parts/row-values.js';
import type { InPlace, JobTable } from '../strategies/strategy.js';
import { storesInOrder } from '../strategies/sweep.js';
import { usesInputOrder } from './frame.js';
import { asFound, withEmptyCounts } from './measure-values.js';
import { withPlaces } from './places.js';
import { runJobs } from './run-jobs.js';
import type { Base } from './step.js';

/** The anchors' rows, each joined to what every job found for it. */
export function aggregateBase(model: StepOf<'aggregate'>, planned: StepPlan, limits: Limits, given: StepSql): Base {
  const step = usesInputOrder(model) ? { ...given, ordered: true } : given;
  const plan = withPlaces(model, planned, step);
  const anchor = anchorSql(model, limits, storesInOrder(model, plan) ? { ...step, ordered: false } : step);
  const { tables, inPlace, swept, listRows } = runJobs(model, plan, anchor, step);
  // A job's table that has all the rows saves listing them, and a join.
  const candidate = tables.find(
    ({ job, complete }) => job === plan.rowsJob || (complete && job.events === model.body.sets[0]),
  );
  const standIn = candidate && swept.size === 0 ? anchor.rowsFrom?.(candidate.table, candidate.keys) : undefined;
  const main = standIn && candidate;
  const rows = standIn ?? listRows();
  const table = tableOfRows(model, rows, inPlace, step);
  const joins = tables
    .filter((totals) => totals !== main)
    .map((totals) => joinTo(totals, totals.job, rows, anchor.timing, table));
  const own = (tree: Expr): Expr => (joins.length > 0 ? qualify(tree, table) : tree);

  const added = inPlace.flatMap(({ columns }) => columns);
  const found = new Map(
    [...swept, ...inPlace.flatMap(({ values }) => [...values])].map(([id, value]) => [id, own(value)]),
  );
  for (const totals of tables)
    for (const [id, value] of totals.values) found.set(id, totals === main ? own(value) : qualify(value, totals.table));
  const valued = withEmptyCounts(
    found,
    plan.jobs.filter(({ strategy }) => strategy !== 'sweep'),
    main?.job.strategy === 'join' ? main.job : undefined,
  );
  const isRow = main?.complete && main.complete !== TRUE ? own(main.complete) : undefined;
  const { hidden, order } = rows.relation;
  const anchorTime = own(anchor.timing.moment(rows.key).utc);
  const edgesAt = ({ events, span }: Placement): { start?: Expr; end?: Expr } => {
    const moment = timingFor(events, anchor.timing, step.zone).moment(own(rows.key));
    const [start, end] = [span.start, span.end].map((edge) => edge && edgeAt(edge, moment, events.zone));
    return { start, end };
  };
  return {
    from: { from: table, joins, where: allOf(isRow, plan.presence && asFound(plan.presence, found)) },
    table: joins.length > 0 ? table : undefined,
    computed: rows.computed.map(({ name, value }) => ({ name, value: own(value) })),
    hidden: [...hidden, ...added.map(({ name }) => name)],
    order: (rows.order ?? order?.map((name) => column(name)))?.map(own),
    anchor: anchorTime,
    incomplete: incompleteAt(model, anchor.timing, own(rows.key), step),
    valueOf: ({ id, reducer, placement }) => {
      const edges = placement && (reducer === 'windowStart' || reducer === 'windowEnd') ? edgesAt(placement) : {};
      return valued(fillSlots(plan.values[id] ?? number(0), { anchor: anchorTime, ...edges }));
    },
  };
}

/** The rows under a name, with any columns that are computed on them. */
function tableOfRows(
  { body: { anchor }, input }: StepOf<'aggregate'>,
  { relation: { table: from } }: AnchorRows,
  inPlace: readonly InPlace[],
  { builder }: StepSql,
): string {
  if (inPlace.length === 0)
    return builder.tableOf(from, anchor.kind === 'rows' && anchor.input !== input ? 'labels' : 'input');
  const items = [ALL_COLUMNS, ...inPlace.flatMap(({ columns }) => columns)];
  return builder.add('framed', {
    comment: "Each row, with aggregates over its entity's rows in each window.",
    items,
    from,
    windows: inPlace.flatMap(({ windows }) => windows),
  });
}

function joinTo(totals: JobTable, { events }: Job, rows: AnchorRows, timing: Timing, table: string): Join {
  const rowValues = (totals.rowValues ?? []).map((value) => overAnchorRows(value, rows, timing));
  const keys = [...rows.keysOf(events), ...rowValues].map((key) => qualify(key, table));
  // No table has an infinite anchor, so such a time finds no row in any case.
  const time = totals.meets?.(rows.key) ?? splitFinite(rows.key).value;
  const sameTime = totals.anchor && expr`${qualify(time, table)} = ${qualify(totals.anchor, totals.table)}`;
  const on = allOf(sameKeys(events, keys, keysIn(totals, totals.table)), sameTime);
  return { type: 'left', table: totals.table, on };
}
