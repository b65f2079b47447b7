import { isEveryEvent } from '../../plan/applicability.js';
import type { Job, StepPlan } from '../../plan/plan.js';
import { anchorExtent } from '../../plan/spacing.js';
import type { StepOf } from '../../resolve/model.js';
import { type AnchorRows, type AnchorSql, type StepSql, timingFor } from '../anchors/anchor.js';
import type { EventTable } from '../events.js';
import { STRATEGIES } from '../strategies/index.js';
import type { InPlace, JobTable } from '../strategies/strategy.js';

/** What a step's jobs found, and the rows that their anchors list. */
export interface JobResults {
  readonly tables: readonly (JobTable & { readonly job: Job })[];
  readonly inPlace: readonly InPlace[];
  readonly listRows: () => AnchorRows;
}

export function runJobs(
  model: StepOf<'aggregate'>,
  { jobs, textbook, featureNames }: StepPlan,
  anchor: AnchorSql,
  step: StepSql,
): JobResults {
  let rows: AnchorRows | undefined;
  const listRows = (summary?: EventTable): AnchorRows => (rows ??= anchor.rows(summary));
  // A grid's cells can list the anchors, if nothing has asked for them before.
  const inTurn = jobs.toSorted((a, b) => Number(b.strategy === 'grid') - Number(a.strategy === 'grid'));
  const done = inTurn.map((job) => {
    const { events } = job;
    const sql = {
      ...step,
      job,
      textbook,
      featureNames,
      zone: events.zone,
      timing: timingFor(events, anchor.timing, step.zone),
      everyEvent: isEveryEvent(model.body.anchor, events),
      decidedBy: anchor.decidedBy ?? [],
      extent: anchorExtent(model.body.anchor),
      trailing: anchor.trailing,
      rows: listRows,
    };
    return { ...STRATEGIES[job.strategy](sql), job };
  });
  return { tables: done.filter((one) => 'table' in one), inPlace: done.filter((one) => 'columns' in one), listRows };
}
