// `ties: ordered`: gives each row its place among those with its time, and restates the measures in terms of it.
import { allOf, call, column, expr, operator, slot, typed } from '../../expression/build.js';
import { BIGINT, TIMESTAMP } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { exprKey } from '../../expression/walk.js';
import { isEveryEvent } from '../../plan/applicability.js';
import type { Job, PlacedMeasure, StepPlan } from '../../plan/plan.js';
import { withPosition } from '../../resolve/measures.js';
import type { RowAnchor, StepOf } from '../../resolve/model.js';
import type { Edge } from '../../time/span.js';
import type { StepSql } from '../anchors/anchor.js';
import { ALL_COLUMNS, ascending, earliestFirst, over } from '../query.js';
import { STORED_POSITION, sweepsOwnRows } from '../strategies/sweep.js';

function orderOf({ measures }: Job): readonly Expr[] | undefined {
  return measures[0]?.placement.order;
}

/** A sweep over its own rows sorts their ties itself. */
function needsPlaces({ body: { anchor } }: StepOf<'aggregate'>, { jobs }: StepPlan): boolean {
  return jobs.some(
    (job) => orderOf(job) && !(job.strategy === 'sweep' && isEveryEvent(anchor, job.events) && sweepsOwnRows(job)),
  );
}

/** The plan with a column in place of each row's position. Where SQL must make it, the step's input has it from now on. */
export function withPlaces(model: StepOf<'aggregate'>, plan: StepPlan, step: StepSql): StepPlan {
  const { anchor } = model.body;
  if (anchor.kind !== 'rows') return plan;
  const placeOf = needsPlaces(model, plan) ? addPlaces(anchor, plan.jobs, step) : undefined;
  const jobs = plan.jobs.map((job): Job => {
    const order = orderOf(job);
    if (!order) return job;
    const place = placeOf?.(order);
    const measures = job.measures.map((measure) => {
      const filled = withPosition(measure, place ?? STORED_POSITION);
      if (!place) return filled;
      const placed = { ...filled, placement: { ...filled.placement, order: [place] } };
      return job.strategy === 'join' ? byCondition(placed, place) : placed;
    });
    return { ...job, measures };
  });
  return { ...plan, jobs };
}

function addPlaces(
  { input, time }: RowAnchor,
  jobs: readonly Job[],
  { builder, inputs }: StepSql,
): (order: readonly Expr[]) => Expr {
  const relation = inputs.ordered(input);
  const keyOf = (order: readonly Expr[]): string => order.map(exprKey).join();
  const orders = new Map(jobs.map(orderOf).flatMap((order) => (order ? [[keyOf(order), order]] : [])));
  const places = [...orders].map(([key, order]) => {
    const orderBy = [...earliestFirst(...order.slice(0, -1)), ...relation.order.map((name) => ascending(column(name)))];
    const window = { name: builder.windows.fresh('among_ties'), frame: { partitionBy: [time.moment.utc], orderBy } };
    return { key, window, name: builder.hidden('place') };
  });
  const table = builder.add('placed', {
    comment: 'Each row, with its place among the rows that have its time.',
    items: [ALL_COLUMNS, ...places.map(({ name, window }) => ({ name, value: over(call('row_number'), window.name) }))],
    from: relation.table,
    windows: places.map(({ window }) => window),
  });
  const hidden = [...relation.hidden, ...places.map(({ name }) => name)];
  inputs.settle(input, { table, order: relation.order, hidden, cheap: false });
  return (order) => column(places.find(({ key }) => key === keyOf(order))?.name ?? '', undefined, BIGINT);
}

/** For a join: the window takes in the anchor's whole instant, and a condition leaves out the row's other side. */
function byCondition(measure: PlacedMeasure, place: Expr): PlacedMeasure {
  const { span, ranking } = measure.placement;
  const side = span.start?.atRow ? 'start' : 'end';
  const edge = span[side];
  if (!edge?.atRow) return measure;
  const [time, anchor] = [typed(slot('time'), TIMESTAMP), typed(slot('anchor'), TIMESTAMP)];
  const own: Expr = { kind: 'slot', name: 'outputRow', rowValue: place, args: [], type: BIGINT };
  const comparison = side === 'start' ? (edge.afterInstant ? '>' : '>=') : edge.afterInstant ? '<=' : '<';
  const test = expr`${time} <> ${anchor} OR ${operator(comparison, place, own)}`;
  const widened: Edge = { ...edge, atRow: false, afterInstant: side === 'end' };
  const placement = { ...measure.placement, span: { ...span, [side]: widened } };
  return ranking
    ? { ...measure, placement: { ...placement, ranking: { ...ranking, among: allOf(ranking.among, test) } } }
    : { ...measure, placement, condition: allOf(measure.condition, test) };
}
