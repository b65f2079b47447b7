import type { Input, Step } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import { printStatement } from '../../sql/print-statement.js';
import type { Select } from '../../sql/query.js';
import { type Planned, upTo } from '../../sql/statement.js';
import type { BoundSpec } from '../bind-spec.js';
import type { Row, Session } from '../../engines/duckdb/session.js';
import { incompleteEvents } from './incomplete-events.js';
import { lostNanoseconds } from './nanoseconds.js';
import type { Inquiry } from './inquiry.js';
import { unmatchedLabels } from './unmatched-labels.js';

/** Warnings about the data that a run reads. */
export async function audit(session: Session, { sources }: BoundSpec, planned: Planned): Promise<string[]> {
  const warnings: string[] = [];
  for (const [index, step] of planned.model.steps.entries()) {
    const inquiry: Inquiry = {
      session,
      step,
      before: planned.model.steps[index - 1],
      sourceOf: ({ source }: Input) => source && sources.get(source.request.id),
      firstRow: (build) => firstRow(session, planned, step, build),
    };
    for (const set of eventSetsOf(step))
      for (const check of [incompleteEvents, lostNanoseconds, unmatchedLabels])
        warnings.push(...(await check(inquiry, set)));
  }
  return [...new Set(warnings)];
}

async function firstRow(
  session: Session,
  planned: Planned,
  step: Step,
  build: (sql: StepSql) => Select,
): Promise<Row | undefined> {
  const sql = upTo(planned, step, false);
  const select = build(sql);
  const [row] = await session.query(`${printStatement({ ctes: sql.builder.ctes, select }, planned.dialect)}\nLIMIT 1`);
  return row;
}
