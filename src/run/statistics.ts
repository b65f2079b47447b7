import { type GenerateOptions, planModel } from '../compiler/generate.js';
import type { PlanOptions, Statistics } from '../plan/plan.js';
import type { EventSet, Input } from '../resolve/model.js';
import { eventSetsOf } from '../resolve/parts.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../sql/print-expression.js';
import type { BoundSpec } from './bind-spec.js';
import type { Session } from '../engines/duckdb/session.js';

const SAMPLE_ROWS = 40_000;

/** Looks at the events that the planner asks about, where the row count is stored and so costs nothing. */
export async function gatherStatistics(
  session: Session,
  { model, sources }: BoundSpec,
  options: GenerateOptions,
): Promise<PlanOptions['statisticsOf']> {
  const asked = new Set<EventSet>();
  planModel(model, { ...options, statisticsOf: (events) => void asked.add(events) });
  const storedAs = ({ source }: Input): string | undefined => {
    const found = source && sources.get(source.request.id);
    return found?.format === 'parquet' && found.relation?.kind === 'from' ? found.relation.sql : undefined;
  };
  const statistics = new Map<EventSet, Statistics>();
  for (const step of model.steps) {
    const { body } = step;
    const labels = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? storedAs(body.anchor.input) : undefined;
    for (const set of eventSetsOf(step).filter((one) => asked.has(one))) {
      const from = storedAs(set.input);
      if (from === undefined) continue;
      const events = await countRows(session, from);
      const anchors = labels === undefined ? undefined : await countRows(session, labels);
      statistics.set(set, {
        events,
        anchors,
        eventsPerEntity: await estimateEventsPerEntity(session, set, from, events),
      });
    }
  }
  return (events) => statistics.get(events);
}

async function countRows(session: Session, from: string): Promise<number> {
  const [row] = await session.query(`SELECT count(*) AS n FROM ${from}`);
  return Number(row?.n);
}

/**
 * In a file in order of time, how often the two halves of a sample share an entity tells how busy entities are. In one
 * sorted by entity the halves share none, but the sample has each entity whole.
 */
async function estimateEventsPerEntity(session: Session, set: EventSet, from: string, events: number): Promise<number> {
  const printer = new ExpressionPrinter(DUCKDB);
  const keys = [...set.entity, ...set.groupBy].map(({ value }) => printer.print(value));
  if (keys.length === 0 || events < 2) return events;
  const half = Math.min(SAMPLE_ROWS, events) / 2;
  const [row] = await session.query(`
    WITH sampled AS (SELECT hash(${keys.join(', ')}) AS entity FROM ${from} LIMIT ${SAMPLE_ROWS}),
    halved AS (SELECT entity, row_number() OVER () <= ${half} AS early FROM sampled),
    counted AS (SELECT count(*) AS n, count_if(early) AS early FROM halved GROUP BY entity)
    SELECT CAST(sum(early * (n - early)) AS DOUBLE) AS shared, CAST(sum(n * n) / sum(n) AS DOUBLE) AS within
    FROM counted`);
  return Math.max((Number(row?.shared) / half ** 2) * events, Number(row?.within));
}
