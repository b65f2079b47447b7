import type { Input, Step } from '../../resolve/model.js';
import { asNested, within } from '../../resolve/nested.js';
import { eventSetsOf } from '../../resolve/parts.js';
import type { StepSql } from '../../sql/anchors/anchor.js';
import { printStatement } from '../../sql/print-statement.js';
import type { Select } from '../../sql/query.js';
import { type Planned, upTo } from '../../sql/statement.js';
import type { BoundSpec } from '../bind-spec.js';
import type { Session } from '../../engines/duckdb/session.js';
import type { Engine, Row } from '../../engines/engine.js';
import { incompleteEvents } from './incomplete-events.js';
import { emptyFilters } from './empty-filters.js';
import { incompleteTargets } from './incomplete-targets.js';
import { framesWithoutNanoseconds, lostNanoseconds } from './nanoseconds.js';
import type { AuditContext } from './context.js';
import { refuseHugeSliding } from './sliding-size.js';
import { unmatchedLabels } from './unmatched-labels.js';
import { unmatchedAtAnchors, unmatchedLookups } from './unmatched-lookups.js';

/** Warnings about the data that a run reads. It throws where that would give a result far larger than was meant. */
export async function audit(
  session: Session,
  engine: Pick<Engine, 'query'>,
  { sources, nested }: BoundSpec,
  planned: Planned,
): Promise<string[]> {
  const warnings: string[] = [];
  for (const inner of nested.values()) {
    const spec = asNested(inner.checked, inner.model);
    warnings.push(...(await audit(session, engine, inner, inner.planned)).map((warning) => within(spec, warning)));
  }
  for (const [index, step] of planned.model.steps.entries()) {
    const context: AuditContext = {
      session,
      step,
      before: planned.model.steps[index - 1],
      sourceOf: ({ source }: Input) => source && sources.get(source.request.id),
      firstRow: (build) => firstRow(engine, planned, step, build),
    };
    await refuseHugeSliding(context, planned.model.limits);
    warnings.push(...(await emptyFilters(context, planned.model)), ...(await incompleteTargets(engine, planned, step)));
    warnings.push(...(await unmatchedLookups(context)), ...(await unmatchedAtAnchors(context, planned.model.limits)));
    warnings.push(...framesWithoutNanoseconds(step));
    for (const set of eventSetsOf(step))
      for (const check of [incompleteEvents, lostNanoseconds, unmatchedLabels])
        warnings.push(...(await check(context, set)));
  }
  return [...new Set(warnings)];
}

async function firstRow(
  engine: Pick<Engine, 'query'>,
  planned: Planned,
  step: Step,
  build: (sql: StepSql) => Select,
): Promise<Row | undefined> {
  const sql = upTo(planned, step, false);
  const select = build(sql);
  const [row] = await engine.query(`${printStatement({ ctes: sql.builder.ctes, select }, planned.dialect)}\nLIMIT 1`);
  return row;
}
