import { allOf, call, column, expr, number, TRUE, typed } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { rewrite } from '../../expression/walk.js';
import { resultType } from '../../functions/reducers.js';
import { isEveryEvent } from '../../plan/applicability.js';
import type { Job, StepPlan } from '../../plan/plan.js';
import { anchorExtent } from '../../plan/spacing.js';
import type { Limits, StepOf } from '../../resolve/model.js';
import { type AnchorRows, type AnchorSql, type StepSql, timingFor } from '../anchors/anchor.js';
import { anchorSql } from '../anchors/index.js';
import { qualify } from '../builder.js';
import { type EventTable, keysIn, sameKeys } from '../events.js';
import { ALL_COLUMNS, type Join } from '../query.js';
import { STRATEGIES } from '../strategies/index.js';
import type { InPlace, Lookup } from '../strategies/strategy.js';
import type { Base } from './step.js';

type Done = readonly [Job, Lookup | InPlace];

/** The anchors' rows, each joined to what every job found for it. */
export function aggregateBase(model: StepOf<'aggregate'>, plan: StepPlan, limits: Limits, step: StepSql): Base {
  const { builder } = step;
  const anchor = anchorSql(model, limits, step);
  const { done, listRows } = runJobs(model, plan, anchor, step);
  const lookups = done.flatMap(([job, result]) => ('table' in result ? [{ ...result, job }] : []));
  const inPlace = done.flatMap(([, result]) => ('table' in result ? [] : [result]));
  const main = lookups.find(
    ({ job, complete }) => job === plan.rowsJob || (complete && job.events === model.body.sets[0]),
  );
  const standIn = main && anchor.rowsFrom?.(main.table, main.keys);
  const rows = standIn ?? listRows();

  const added = inPlace.flatMap(({ columns }) => [...columns.values()]);
  const { table: from, hidden, order } = rows.relation;
  const windows = inPlace.flatMap((result) => result.windows);
  const table =
    added.length > 0
      ? builder.add('framed', { items: [ALL_COLUMNS, ...added], from, windows })
      : builder.tableOf(
          from,
          model.body.anchor.kind === 'rows' && model.body.anchor.input !== model.input ? 'labels' : 'input',
        );
  const joined = lookups.filter((lookup) => !standIn || lookup !== main);
  const joins = joined.map((lookup) => joinTo(lookup, lookup.job, rows, table));
  const own = (tree: Expr): Expr => (joins.length > 0 ? qualify(tree, table) : tree);

  const found = new Map<number, Expr>();
  for (const lookup of lookups)
    for (const [id, value] of lookup.values)
      found.set(id, joined.includes(lookup) ? qualify(value, lookup.table) : own(value));
  for (const { columns } of inPlace) for (const [id, { name }] of columns) found.set(id, own(column(name)));
  const filled = withEmptyValues(
    found,
    plan.jobs,
    standIn && !main.complete && main.job.strategy === 'join' ? main.job : undefined,
  );
  const valued = (values: ReadonlyMap<number, Expr>, tree: Expr): Expr =>
    rewrite(tree, (node) => {
      if (node.kind === 'measure') return values.get(node.id);
      // A divisor of 0 becomes NULL anyway.
      return values === filled && isDivisor(node) ? valued(found, node) : undefined;
    });
  const where = allOf(
    standIn && main.complete !== TRUE ? main.complete && own(main.complete) : undefined,
    plan.presence && valued(found, plan.presence),
  );
  return {
    from: { from: table, joins, where },
    table: joins.length > 0 ? table : undefined,
    computed: rows.computed.map(({ name, value }) => ({ name, value: own(value) })),
    hidden: [...hidden, ...added.map(({ name }) => name)],
    order: (rows.order ?? order?.map((name) => column(name)))?.map(own),
    anchor: own(anchor.timing.moment(rows.key).utc),
    valueOf: ({ id }) => valued(filled, plan.values[id] ?? number(0)),
  };
}

function runJobs(
  model: StepOf<'aggregate'>,
  { jobs, textbook }: StepPlan,
  anchor: AnchorSql,
  step: StepSql,
): { done: Done[]; listRows: () => AnchorRows } {
  let rows: AnchorRows | undefined;
  const listRows = (summary?: EventTable): AnchorRows => (rows ??= anchor.rows(summary));
  // A grid's cells can list the anchors, if nothing has asked for them before.
  const inTurn = jobs.toSorted((a, b) => Number(b.strategy === 'grid') - Number(a.strategy === 'grid'));
  const done = inTurn.map((job): Done => {
    const { events } = job;
    const sql = {
      ...step,
      job,
      textbook,
      zone: events.zone,
      timing: timingFor(events, anchor.timing, step.zone),
      everyEvent: isEveryEvent(model.body.anchor, events),
      decidedBy: anchor.decidedBy ?? [],
      extent: anchorExtent(model.body.anchor),
      trailing: anchor.trailing,
      rows: listRows,
    };
    return [job, STRATEGIES[job.strategy](sql)];
  });
  return { done, listRows };
}

function joinTo(lookup: Lookup, { events }: Job, rows: AnchorRows, table: string): Join {
  const keys = rows.keysOf(events).map((key) => qualify(key, table));
  const sameTime =
    lookup.anchor &&
    expr`${qualify(lookup.meets?.(rows.key) ?? rows.key, table)} = ${qualify(lookup.anchor, lookup.table)}`;
  const on = allOf(sameKeys(events, keys, keysIn(lookup, lookup.table)), sameTime);
  return { type: 'left', table: lookup.table, on };
}

/** A count of no events is 0. The counts of `counted` are never missing. */
function withEmptyValues(found: ReadonlyMap<number, Expr>, jobs: readonly Job[], counted?: Job): Map<number, Expr> {
  const values = new Map(found);
  for (const measure of jobs.flatMap((job) => (job === counted ? [] : job.measures))) {
    const value = found.get(measure.id);
    if (value && (measure.reducer === 'count' || measure.reducer === 'approxDistinct'))
      values.set(measure.id, typed(call('coalesce', value, number(0)), resultType(measure)));
  }
  return values;
}

function isDivisor(node: Expr): boolean {
  const [value, unless] = node.args;
  return (
    node.kind === 'call' &&
    node.name === 'nullif' &&
    value?.kind === 'measure' &&
    unless?.kind === 'literal' &&
    unless.value === '0'
  );
}
