import type { Expr } from '../../expression/tree.js';
import { isEveryEvent } from '../../plan/applicability.js';
import type { Job, StepPlan } from '../../plan/plan.js';
import { anchorExtent } from '../../plan/spacing.js';
import type { StepOf } from '../../resolve/model.js';
import { type AnchorRows, type AnchorSql, type StepSql, timingFor } from '../anchors/anchor.js';
import type { EventTable } from '../events.js';
import { STRATEGIES } from '../strategies/index.js';
import type { InPlace, JobSql, JobTable } from '../strategies/strategy.js';
import { sweepListing, sweepRows } from '../strategies/sweep.js';

/** What a step's jobs found, and the rows that their anchors list. */
export interface JobResults {
  readonly tables: readonly (JobTable & { readonly job: Job })[];
  readonly inPlace: readonly InPlace[];
  /** The measures that the rows have as columns already, by id. */
  readonly swept: ReadonlyMap<number, Expr>;
  readonly listRows: () => AnchorRows;
}

export function runJobs(
  model: StepOf<'aggregate'>,
  { jobs, textbook, featureNames, listing }: StepPlan,
  anchor: AnchorSql,
  step: StepSql,
): JobResults {
  let rows: AnchorRows | undefined;
  const listRows = (summary?: EventTable): AnchorRows => (rows ??= anchor.rows(summary));
  const decidesRows = ({ events }: Job): boolean => events === model.body.sets[0];
  const sqlOf = (job: Job): JobSql => {
    const { events } = job;
    return {
      ...step,
      job,
      textbook,
      featureNames,
      zone: events.zone,
      timing: timingFor(events, anchor.timing, step.zone),
      everyEvent: isEveryEvent(model.body.anchor, events),
      decidedBy: (decidesRows(job) && anchor.decidedBy) || [],
      extent: anchorExtent(model.body.anchor),
      trailing: decidesRows(job) ? anchor.trailing : undefined,
      rows: (summary?: EventTable) => listRows(decidesRows(job) ? summary : undefined),
    };
  };
  const swept = new Map<number, Expr>();
  const done = [];
  // Sweeps add to the rows, so they come first. Then a grid's cells can list the anchors, if nothing else has.
  const turn = (job: Job): number =>
    [job === listing?.job, job.strategy === 'sweep', job.strategy === 'grid' && decidesRows(job), true].indexOf(true);
  for (const job of jobs.toSorted((a, b) => turn(a) - turn(b))) {
    if (job.strategy !== 'sweep') {
      done.push({ ...STRATEGIES[job.strategy](sqlOf(job)), job });
      continue;
    }
    const sweep = job === listing?.job ? sweepListing(sqlOf(job), anchor, listing) : sweepRows(sqlOf(job));
    rows = sweep.rows;
    for (const [id, value] of sweep.values) swept.set(id, value);
  }
  return {
    tables: done.filter((one) => 'table' in one),
    inPlace: done.filter((one) => 'columns' in one),
    swept,
    listRows,
  };
}
