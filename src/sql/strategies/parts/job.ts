import { allOf, column } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { fillSlots, findAll } from '../../../expression/walk.js';
import { type Reduction, resultType } from '../../../functions/reducers.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import { inputsOfAll } from '../../../resolve/measures.js';
import type { NamedValue } from '../../../resolve/model.js';
import { distinctSpans, type Span } from '../../../time/span.js';
import { scanRange } from '../../anchors/scan-range.js';
import { type Builder, kept, valuesOf } from '../../builder.js';
import { reductionName } from '../../column-names.js';
import { type EventTable, scanEvents } from '../../events.js';
import type { From, Select } from '../../query.js';
import type { Grouping, JobSql, JobTable } from '../strategy.js';

/** Inside the compiler's own lambdas, these would hide a column of the same name. */
const LAMBDA_PARAMETERS = ['item', 'part', 'entry'];

export function spansOf({ job }: JobSql): Span[] {
  return distinctSpans(job.measures.map(({ placement }) => placement.span));
}

export function scanJob(sql: JobSql, spans: readonly Span[] = spansOf(sql)): EventTable {
  const { builder, inputs, job, timing, zone } = sql;
  const range = scanRange(spans, timing, zone);
  const [first] = job.measures;
  const hint = first && builder.has('events') ? `events_for_${measureName(first)}` : 'events';
  return scanEvents(builder, inputs, job.events, hint, inputsOfAll(job.measures), range);
}

/** The columns of the events that a job's measures read, other than those in `listed`. */
export function columnsRead({ job }: JobSql, { time }: EventTable, listed: readonly string[]): NamedValue[] {
  const columns = [time, ...inputsOfAll(job.measures)].flatMap((tree) => findAll(tree, 'column'));
  const items = new Map(columns.map(({ name }) => [name.toLowerCase(), kept(name)]));
  for (const name of listed) items.delete(name.toLowerCase());
  return [...items.values()];
}

/** A measure over some rows, given their time and their anchor's, and narrowed to those that meet `within`. */
export function reductionOf(measure: PlacedMeasure, slots: { time: Expr; anchor?: Expr }, within?: Expr): Reduction {
  const { args, condition } = measure;
  return {
    ...measure,
    args: args.map((arg) => fillSlots(arg, slots)),
    condition: allOf(within, condition && fillSlots(condition, slots)),
  };
}

export function groupItems(builder: Builder, { keys, anchor }: Grouping): NamedValue[] {
  return [...keys.map((name) => kept(name)), ...(anchor ? [builder.item('anchor', anchor)] : [])];
}

/** The grouping as a table made by `groupItems` has it. */
export function stored(builder: Builder, { keys, anchor }: Grouping): Grouping {
  return { keys, anchor: anchor && builder.column('anchor') };
}

export function groupedSelect(groups: readonly NamedValue[], aggregates: readonly NamedValue[], from: From): Select {
  return { items: [...groups, ...aggregates], ...from, groupBy: valuesOf(groups) };
}

/** A name that says what a measure holds and over which window: `sum_amount_30d`. */
export function measureName(measure: PlacedMeasure): string {
  return `${reductionName(measure)}_${measure.placement.span.name}`;
}

/** A column for each of a job's measures. One that is a whole feature has the feature's name, if that is free. */
export function measureColumns(
  { builder, job, featureNames }: JobSql,
  beside: readonly NamedValue[],
  valueOf: (measure: PlacedMeasure) => Expr,
): { items: NamedValue[]; values: JobTable['values'] } {
  const taken = new Set([...LAMBDA_PARAMETERS, ...beside.map(({ name }) => name.toLowerCase())]);
  const values = new Map<number, Expr>();
  const items = job.measures.map((measure) => {
    const feature = featureNames.get(measure.id);
    const name = feature && !taken.has(feature.toLowerCase()) ? feature : builder.fresh(measureName(measure), taken);
    taken.add(name.toLowerCase());
    values.set(measure.id, column(name, undefined, resultType(measure)));
    return { name, value: valueOf(measure) };
  });
  return { items, values };
}

export function totalsComment({ keys, anchor }: Grouping): string {
  const each = [...(keys.length > 0 ? ['entity'] : []), ...(anchor ? ['anchor'] : [])].join(' and ');
  return `One row${each && ` for each ${each}`}, with the aggregates of each window.`;
}

/** Aggregates some rows to one for each anchor. */
export function totalsFrom(
  sql: JobSql,
  grouping: Grouping,
  from: From,
  valueOf: (measure: PlacedMeasure) => Expr,
  { hint = 'totals', comment = totalsComment(grouping) } = {},
): JobTable {
  const { builder } = sql;
  const groups = groupItems(builder, grouping);
  const { items, values } = measureColumns(sql, groups, valueOf);
  return {
    ...stored(builder, grouping),
    table: builder.add(hint, { comment, ...groupedSelect(groups, items, from) }),
    values,
  };
}
