import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import type { CompileOptions } from '../../compiler/options.js';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Expr } from '../../expression/tree.js';
import type { SpecInput } from '../../spec/define-spec.js';
import { refuseOverlap } from '../../output/overlap.js';
import { replaceFile } from '../../output/replace-file.js';
import { writeFailure } from '../../engines/write-failure.js';
import { prepare, type Prepared } from '../../run/prepare.js';
import type { Session } from '../../engines/duckdb/session.js';
import { lineageOf } from '../lineage/lineage.js';
import { stepTimesOf } from '../lineage/row-times.js';
import { driftOf } from './drift.js';
import { page, type Report } from './page.js';
import { chooseTarget, relationsTo } from './relation.js';
import { statisticsOf } from './statistics.js';

export interface ReportOptions extends CompileOptions {
  readonly output: string;
  readonly database?: string;
  /** The output column to relate the features to. Default: the spec's first target. */
  readonly target?: string;
}

const RESULT = '_windrow_result';

/** Runs the spec, and writes one page about its features. */
export async function writeReport(
  session: Session,
  spec: SpecInput,
  specFile: string,
  options: ReportOptions,
): Promise<Report> {
  const { output } = options;
  if (!/\.html?$/i.test(output))
    fail('invalid_argument', `The report is a web page, and ${output} is not named so.`, 'End the name in .html.');
  const prepared = await prepare(session, spec, options, 'run');
  await refuseOverlap(output, { ...prepared.inputs, files: [specFile, ...prepared.inputs.files] });
  const targets = prepared.features.filter(({ target }) => target).map(({ name }) => name);
  const target = chooseTarget(prepared.columns ?? [], targets, options.target);
  return replaceFile(output, async (draft) => {
    const { model } = prepared;
    const [made] = await session.query(`CREATE OR REPLACE TEMP TABLE ${RESULT} AS\n${prepared.sql}`, {
      progress: true,
    });
    const rowCount = Number(made?.Count);
    const entries = new Map(prepared.features.map((entry) => [entry.name, entry]));
    const columns = (await session.describe(RESULT)).filter(({ name }) => entries.has(name));
    const lineage = lineageOf(model);
    const all = await statisticsOf(session, RESULT, columns, rowCount);
    const time = timeColumn(prepared);
    const drifts = time ? await driftOf(session, RESULT, all, time) : [];
    const [ofTarget] = target ? await statisticsOf(session, RESULT, [target], rowCount) : [];
    const relations = ofTarget ? await relationsTo(session, RESULT, all, ofTarget) : [];
    const features = all.flatMap((statistics, index) => {
      const relation = statistics.name === target?.name ? undefined : relations[index];
      const [entry, origin] = [entries.get(statistics.name), lineage.at(-1)?.output(statistics.name)];
      return entry
        ? {
            entry,
            statistics,
            drift: drifts[index] ?? [],
            relation,
            node: origin?.kind === 'feature' ? origin : undefined,
          }
        : [];
    });
    // The query that ran may read a scratch copy, which is gone by the time anyone reads the page.
    const converted = [...prepared.sources.values()].some(({ needsConversion }) => needsConversion);
    const { sql } = converted ? await prepare(session, spec, options, 'print') : prepared;
    const warnings = [...prepared.notes, ...(await prepared.audit())];
    const report = {
      title: path.basename(specFile),
      rowCount,
      features,
      target: target?.name,
      model,
      lineage,
      sql,
      warnings,
    };
    await writeFile(draft, page(report)).catch((error: unknown) => Promise.reject(writeFailure(output, error)));
    return report;
  });
}

/** The wall-clock time of an output row, if the rows have different ones and still show them. */
function timeColumn({ model, checked }: Prepared): Expr | undefined {
  const [time] = stepTimesOf(model, checked.spec).at(-1)?.rowTimes ?? [];
  const shown = time && !time.constant && model.steps.at(-1)?.shape.known(time.column);
  return shown ? (time.covers?.first ?? time.moment.wall) : undefined;
}
