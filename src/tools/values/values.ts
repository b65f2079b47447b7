import type { CompileOptions } from '../../compiler/options.js';
import type { Problem } from '../../diagnostics/problem.js';
import { throwAll } from '../../diagnostics/throw-all.js';
import { fail, WindrowError } from '../../diagnostics/windrow-error.js';
import type { Session } from '../../engines/duckdb/session.js';
import { parseType } from '../../expression/data-type.js';
import type { Moment } from '../../expression/clock.js';
import { isStep, type Step } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { prepare, type Prepared } from '../../run/prepare.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { anchorSql } from '../../sql/anchors/index.js';
import { momentAt } from '../../sql/anchors/written-times.js';
import { upTo } from '../../sql/statement.js';
import { parseTime } from '../../time/written-time.js';
import { sqlOf, stepAt } from '../lineage/queries.js';
import { COUNTS, countingSpecs } from './counting-specs.js';
import { type Frequent, forMap } from './for-map.js';

export interface ValuesOptions extends CompileOptions {
  readonly top: number;
  readonly before?: string;
}

/** Later than any event. */
const END_OF_TIME = '9999-01-01';

/** A map for `for`, as YAML, of an expression's most frequent values among a spec's events. */
export async function frequentValues(
  session: Session,
  spec: SpecInput,
  expression: string,
  options: ValuesOptions,
): Promise<{ text: string; notes: readonly string[] }> {
  const prepared = await prepare(session, spec, options, 'inspect');
  const { model, checked } = prepared;
  const index = Math.max(
    0,
    model.steps.findIndex((step) => eventSetsOf(step).length > 0),
  );
  const step = stepAt(model, index);
  const cutoff = await cutoffOf(session, prepared, step, options.before);
  const anchored = eventSetsOf(step).length > 0;
  const asOf = cutoff ?? (anchored ? END_OF_TIME : undefined);
  const counting = await firstThatBinds(session, countingSpecs(checked.spec, index, expression, asOf));
  const rows = await session.query(`
    SELECT CAST(key AS VARCHAR) AS value, typeof(key) AS type, CAST(sum(value) AS DOUBLE) AS events
    FROM (SELECT unnest(map_entries(${COUNTS}), max_depth := 2) FROM (\n${counting.sql}\n))
    GROUP BY key ORDER BY events DESC, key LIMIT ${options.top}`);
  if (rows.length === 0) {
    const when = cutoff ? ` before ${cutoff}` : '';
    fail('invalid_data', `No event${when} has a value that is not NULL.`, cutoff && 'Give a later time with --before.');
  }
  const values = rows.map(({ value, type, events }): Frequent => ({
    value: String(value),
    type: parseType(String(type)),
    events: Number(events),
  }));
  const seesAll = anchored && !cutoff;
  const note = 'The spec has no fixed first anchor, so all events were counted. Give --before to leave out later ones.';
  return { text: forMap(expression, values), notes: [...prepared.notes, ...(seesAll ? [note] : [])] };
}

/** The time given, or else the step's first anchor where the spec fixes that, in UTC. */
async function cutoffOf(
  session: Session,
  prepared: Prepared,
  step: Step,
  before: string | undefined,
): Promise<string | undefined> {
  const moment = before === undefined ? firstAnchor(prepared, step) : momentAt(parseTime(before), step.zone);
  if (!moment) return undefined;
  const [row] = await session.query(`SELECT CAST(CAST(${sqlOf(moment.utc)} AS TIMESTAMP) AS VARCHAR) AS time`);
  return `${String(row?.time)}Z`;
}

function firstAnchor({ planned }: Prepared, step: Step): Moment | undefined {
  const { body } = step;
  // A step that repeats its rows has the anchors that it would have with features.
  const aggregating =
    body.kind === 'repeat'
      ? { ...step, body: { kind: 'aggregate', anchor: body.anchor, sets: [body.events] } as const }
      : step;
  if (!isStep(aggregating, 'aggregate')) return undefined;
  return anchorSql(aggregating, planned.model.limits, upTo(planned, step, false)).timing.first;
}

/** The expression may be over the step's own events, or over those of one of its feature sets. */
async function firstThatBinds(session: Session, specs: readonly SpecInput[]): Promise<Prepared> {
  let problems: readonly Problem[] | undefined;
  for (const spec of specs) {
    try {
      return await prepare(session, spec, { sort: false }, 'run');
    } catch (error) {
      if (!(error instanceof WindrowError) || error.exitCode !== 2) throw error;
      problems ??= error.problems;
    }
  }
  // The spec itself was sound, and the one with the expression in it is not in any file.
  return throwAll((problems ?? []).map(({ code, message, hint }) => ({ code, message, hint })));
}
