import { mkdirSync } from 'node:fs';
import { fail } from '../diagnostics/windrow-error.js';
import type { SpecInput } from '../spec/define-spec.js';
import { writeFailure } from '../engines/write-failure.js';
import type { Session } from '../engines/duckdb/session.js';
import { carryOut } from './carry-out.js';
import { Ledger } from './folder/ledger.js';
import { withLock } from './folder/lock.js';
import { checkFolder, manifestToExtend } from './folder/open-folder.js';
import { contentsOf } from './folder/partition-files.js';
import { type Job, type JobOptions, prepareJob } from './job.js';
import type { BackfillSummary } from './options.js';
import { scheduleOf } from './schedules/choose.js';
import { withSnapshots } from './snapshot.js';
import { volatilityOf } from './volatility.js';
import { partialWork, wholeWork } from './work.js';

/** Brings a folder of partitions up to what a full run of the spec would give. */
export async function backfill(session: Session, spec: SpecInput, options: JobOptions): Promise<BackfillSummary> {
  try {
    checkFolder(options.output);
    const job = await prepareJob(session, spec, options);
    mkdirSync(job.folder, { recursive: true });
    return await withLock(job.folder, async (drafts) => update(await withSnapshots(job, spec), drafts));
  } catch (error) {
    const ofFiles = error instanceof Error && 'syscall' in error;
    throw ofFiles ? writeFailure(options.output, error) : error;
  }
}

async function update(job: Job, drafts: string): Promise<BackfillSummary> {
  const { folder, layout, prepared } = job;
  const earlier = manifestToExtend(folder, job.fingerprint, job.options.overwrite ?? false);
  const schedule = await scheduleOf(job, earlier);
  if (schedule.leftOut !== undefined) {
    const hint = 'Widen the range, or add --overwrite to compute the folder anew without it.';
    fail('invalid_argument', `${folder} holds ${schedule.leftOut}, which the spec's range leaves out.`, hint);
  }
  const contents = contentsOf(folder);
  const ledger = new Ledger(folder, drafts, contents, earlier);
  const volatility = await volatilityOf(job.session, job.model, layout);
  const whyWhole = layout.entangled ?? volatility;
  const work =
    whyWhole === undefined
      ? await partialWork(job, schedule, ledger, earlier)
      : wholeWork(job, schedule, ledger, earlier, volatility !== undefined);
  const audit = work.batches.length > 0 ? await prepared.audit() : [];
  const { computed, disturbed } = await carryOut(job, schedule, work, ledger, drafts);
  const [foreign] = contents.foreign;
  const warnings = [
    whyWhole && `${whyWhole}, so the whole output is computed whenever any of it is.`,
    disturbed && 'An input file changed during the run. Run again to bring the folder up to date.',
    foreign && `${folder} also holds ${foreign}, which Windrow did not write. Readers may take it for data.`,
  ].filter((warning) => typeof warning === 'string');
  return {
    columns: job.columns.map(({ name }) => name),
    rowCount: ledger.rowCount,
    warnings: [...prepared.notes, ...audit, ...warnings],
    partitions: { computed, kept: [...work.fresh], removed: ledger.removed },
  };
}
