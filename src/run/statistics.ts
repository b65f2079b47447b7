import { statSync } from 'node:fs';
import { type GenerateOptions, planModel } from '../compiler/generate.js';
import { isNumeric } from '../expression/data-type.js';
import { child } from '../expression/tree.js';
import { contains } from '../expression/walk.js';
import { isOneTime } from '../plan/grids.js';
import type { PlacedMeasure, PlanOptions, Statistics } from '../plan/plan.js';
import { isBetterSwept } from '../plan/sweepable.js';
import type { EventSet, Input, Step } from '../resolve/model.js';
import { allSteps } from '../resolve/nested.js';
import { eventSetsOf } from '../resolve/parts.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../sql/print-expression.js';
import type { InspectedSource } from '../sources/inspection.js';
import { storedNames } from './audit/stored-columns.js';
import type { BoundSpec } from './bind-spec.js';
import type { Session } from '../engines/duckdb/session.js';

const SAMPLE_ROWS = 40_000;
const SMALL_TEXT_BYTES = 4_000_000;
/** Few tables have less in an average cell, counting its separator. */
const BYTES_PER_CELL = 4;
/** Up to this size, the rounding of a mean moves a spread by about 10^-10. */
const SMALL_VALUE = 1e6;

/** Estimates the events that the planner asks about, from metadata and a sample. */
export async function gatherStatistics(
  session: Session,
  { model, sources }: BoundSpec,
  options: GenerateOptions & { readonly sweeps?: boolean },
): Promise<PlanOptions['statisticsOf']> {
  const asked = new Set<EventSet>();
  planModel(model, { ...options, statisticsOf: (events) => void asked.add(events) }, options.sweeps);
  const inspected = ({ source }: Input): InspectedSource | undefined => source && sources.get(source.request.id);
  const rowsIn = async (input: Input): Promise<number | undefined> => {
    const from = parquetReader(inspected(input));
    return from === undefined ? rowsBySize(inspected(input)) : countRows(session, from);
  };
  const statistics = new Map<EventSet, Statistics>();
  for (const step of allSteps(model)) {
    const { body } = step;
    const labels = body.kind === 'aggregate' && body.anchor.kind === 'rows' ? body.anchor.input : undefined;
    const isAtOneTime = body.kind === 'aggregate' && isOneTime(body.anchor);
    for (const set of eventSetsOf(step).filter((one) => asked.has(one))) {
      const events = await rowsIn(set.input);
      if (events === undefined) continue;
      const keys = [...set.entity, ...set.groupBy];
      const from = keys.some(({ nested }) => nested) ? undefined : parquetReader(inspected(set.input));
      statistics.set(set, {
        events,
        anchors: labels && (await rowsIn(labels)),
        // With no sample, assume the worst: that one entity has them all.
        eventsPerEntity: from === undefined ? events : await estimateEventsPerEntity(session, set, from, events),
        // Only at one time is SQL so much quicker than the sweep that a look at the values pays.
        hasSmallValues:
          options.sweeps &&
          isAtOneTime &&
          from !== undefined &&
          (await hasSmallValues(session, step, set, inspected(set.input), from)),
      });
    }
  }
  return (events) => statistics.get(events);
}

/** Whether a set has spreads, and all are of stored columns that hold no large value. `trend` sees to its own times. */
async function hasSmallValues(
  session: Session,
  step: Step,
  set: EventSet,
  source: InspectedSource | undefined,
  from: string,
): Promise<boolean> {
  const values = (step.measures as readonly PlacedMeasure[])
    .filter((measure) => measure.placement.events === set && isBetterSwept(measure))
    .flatMap(({ args }) => args)
    .filter((arg) => arg.kind !== 'literal' && !contains(arg, (node) => node.kind === 'slot'))
    .map((arg) => (arg.kind === 'cast' ? child(arg) : arg));
  const names = storedNames(source, set.input, values);
  if (!names?.length || !values.every(({ type }) => isNumeric(type))) return false;
  const tests = [...new Set(names)].map((name) => `${name} NOT BETWEEN -${SMALL_VALUE} AND ${SMALL_VALUE}`);
  return (await session.query(`SELECT 1 FROM ${from} WHERE ${tests.join(' OR ')} LIMIT 1`)).length === 0;
}

function parquetReader(source: InspectedSource | undefined): string | undefined {
  const isParquet = source?.format === 'parquet' || source?.format === 'delta' || source?.format === 'arrow';
  return isParquet && source.relation?.kind === 'from' ? source.relation.sql : undefined;
}

/** At most about how many rows some small, uncompressed text files hold. */
function rowsBySize(source: InspectedSource | undefined): number | undefined {
  if (!source?.columns || source.files.length === 0) return undefined;
  if (!source.files.every((file) => /\.(csv|tsv|txt|json|jsonl|ndjson)$/i.test(file))) return undefined;
  let bytes = 0;
  for (const file of source.files) {
    bytes += statSync(file, { throwIfNoEntry: false })?.size ?? Infinity;
    if (bytes > SMALL_TEXT_BYTES) return undefined;
  }
  return Math.ceil(bytes / (BYTES_PER_CELL * source.columns.length));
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
