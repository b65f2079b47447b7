import { mkdirSync } from 'node:fs';
import { fail } from '../diagnostics/windrow-error.js';
import type { SpecInput } from '../spec/define-spec.js';
import { writeFailure } from '../engines/write-failure.js';
import type { Session } from '../engines/duckdb/session.js';
import { computePartitions } from './compute.js';
import { FolderWriter } from './folder/writer.js';
import { withLock } from '../output/folder-lock.js';
import { checkFolder, manifestToExtend } from './folder/manifest.js';
import { contentsOf } from './folder/partition-files.js';
import { type Backfill, type BackfillOptions, prepareBackfill } from './context.js';
import type { BackfillSummary } from './options.js';
import { scheduleOf } from './schedules/index.js';
import { withSnapshots } from './snapshot.js';
import { whyVolatile } from './volatility.js';
import { planPartialWork, planWholeWork } from './plan-work.js';

/** Brings a folder of partitions up to what a full run of the spec would give. */
export async function runBackfill(
  session: Session,
  spec: SpecInput,
  options: BackfillOptions,
): Promise<BackfillSummary> {
  try {
    checkFolder(options.output);
    const backfill = await prepareBackfill(session, spec, options);
    mkdirSync(backfill.folder, { recursive: true });
    return await withLock(backfill.folder, async (drafts) => update(await withSnapshots(backfill, spec), drafts));
  } catch (error) {
    const ofFiles = error instanceof Error && 'syscall' in error;
    throw ofFiles ? writeFailure(options.output, error) : error;
  }
}

async function update(backfill: Backfill, drafts: string): Promise<BackfillSummary> {
  const { folder, layout, prepared } = backfill;
  const earlier = manifestToExtend(folder, backfill.fingerprint, backfill.options.overwrite ?? false);
  const schedule = await scheduleOf(backfill, earlier);
  if (schedule.leftOut !== undefined) {
    const hint = 'Widen the range, or add --overwrite to compute the folder anew without it.';
    fail('invalid_argument', `${folder} holds ${schedule.leftOut}, which the spec's range leaves out.`, hint);
  }
  const contents = contentsOf(folder);
  const writer = new FolderWriter(folder, drafts, contents, earlier);
  const volatility = await whyVolatile(backfill.session, backfill.model, layout);
  const whyWhole = layout.whyInseparable ?? volatility;
  const work =
    whyWhole === undefined
      ? await planPartialWork(backfill, schedule, writer, earlier)
      : planWholeWork(backfill, schedule, writer, earlier, volatility !== undefined);
  const audit = work.batches.length > 0 ? await prepared.audit() : [];
  const { computed, inputChanged } = await computePartitions(backfill, schedule, work, writer, drafts);
  const [foreign] = contents.foreign;
  const warnings = [
    whyWhole && `${whyWhole}, so the whole output is computed whenever any of it is.`,
    inputChanged && 'An input file changed during the run. Run again to bring the folder up to date.',
    foreign && `${folder} also holds ${foreign}, which Windrow did not write. Readers may take it for data.`,
  ].filter((warning) => typeof warning === 'string');
  return {
    columns: backfill.columns.map(({ name }) => name),
    rowCount: writer.rowCount,
    warnings: [...prepared.notes, ...audit, ...warnings],
    partitions: { computed, kept: [...work.current], removed: writer.removed },
  };
}
