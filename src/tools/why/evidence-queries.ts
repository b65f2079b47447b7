import { column } from '../../expression/build.js';
import { exprKey, findAll } from '../../expression/walk.js';
import { frameKey, inputsOf, measureAt } from '../../resolve/measures.js';
import type { Feature, Input, Measure, Step } from '../../resolve/model.js';
import { subquery } from '../../sql/query.js';
import { spanKey } from '../../time/span.js';
import type { Session } from '../../engines/duckdb/session.js';
import { sqlOf } from '../lineage/queries.js';
import { columnsRead, conditionRules, type EvidenceQuery, nullRules } from './evidence.js';
import { frameQuery, effectiveBounds } from './frame-query.js';
import { ROW } from './pick-row.js';
import { windowQuery } from './window-query.js';

export interface StepRows {
  readonly step: Step;
  /** The step's own rows, numbered. */
  readonly rows: string;
  /** One of its inputs, before the step's `where`. */
  readonly unfiltered: (input: Input) => string;
}

/** One for each set of rows that the feature's aggregates see. Undefined stands for a set that cannot be listed. */
export async function evidenceQueriesOf(
  session: Session,
  feature: Feature,
  { step, rows, unfiltered }: StepRows,
): Promise<(EvidenceQuery | undefined)[]> {
  const groups = new Map<string, [Measure, ...Measure[]]>();
  for (const { id } of findAll(feature.value, 'measure')) {
    const measure = measureAt(step.measures, id);
    const key = rowsKey(measure);
    groups.set(key, [measure, ...(groups.get(key) ?? [])]);
  }
  const queries: (EvidenceQuery | undefined)[] = [];
  for (const measures of groups.values()) {
    const [{ placement, frame }] = measures;
    measures.reverse();
    if (placement)
      queries.push(await windowQuery(session, step, placement, measures, unfiltered(placement.events.input)));
    else queries.push(frame ? frameQuery(frame, measures, rows) : groupQuery(step, measures, unfiltered(step.input)));
  }
  return queries;
}

function rowsKey(measure: Measure): string {
  const { placement, frame, condition } = measure;
  const framing = frame && frameKey({ ...frame, bounds: effectiveBounds(measure) ?? frame.bounds });
  return [placement && spanKey(placement.span), framing, condition && exprKey(condition)].join('|');
}

function groupQuery({ body, input }: Step, measures: readonly Measure[], unfiltered: string): EvidenceQuery {
  const keys = body.kind === 'regroup' ? body.keys : [];
  const same = keys.map(
    ({ name, value }) => `${sqlOf(value)} IS NOT DISTINCT FROM ${sqlOf(subquery(column(name), ROW))}`,
  );
  const trees = [...keys.map(({ value }) => value), ...measures.flatMap(inputsOf), ...input.conditions];
  return {
    scope: [
      keys.length > 0 ? `Group: the rows with the same ${keys.map(({ name }) => name).join(', ')}` : 'Group: all rows',
    ],
    noun: 'row',
    from: `${unfiltered} WHERE ${['true', ...same].join(' AND ')}`,
    order: '',
    columns: new Map(columnsRead(trees, input)),
    rules: [...conditionRules([...input.conditions, measures[0]?.condition], input.added), ...nullRules(measures)],
  };
}
