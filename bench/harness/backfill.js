// The two sides of a backfill. Both write to one folder: a year of daily snapshots, and then a day more.
import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { quote, withDuckDb } from './duckdb.js';
import { inBench, windrow } from './paths.js';

const LAST_DAY = '2024-12-31';
const ADDED_DAY = '2025-01-01';

const inBackfill = ({ folder }, ...parts) => path.join(folder, 'backfill', ...parts);
const partition = (job, day) => inBackfill(job, 'snapshots', `anchor_date=${day}`);

function command(job, ...flags) {
  const files = ['--source', inBackfill(job, 'events'), '-o', inBackfill(job, 'snapshots')];
  return windrow('run', inBench('specs', `${job.work.spec}.yaml`), ...files, '--incremental', ...flags);
}

function copyEvents(job, condition, name) {
  const [from, to] = [path.join(job.folder, 'events.parquet'), inBackfill(job, 'events', name)].map(quote);
  return withDuckDb((query) => query(`COPY (FROM ${from} WHERE ${condition}) TO ${to}`));
}

function startAnew(job) {
  rmSync(inBackfill(job), { recursive: true, force: true });
  mkdirSync(inBackfill(job, 'events'), { recursive: true });
  return copyEvents(job, `paid_at < '${LAST_DAY}'`, 'history.parquet');
}

/** For when the year was not run, or was stopped. */
async function finishYear(job) {
  if (!existsSync(inBackfill(job, 'snapshots'))) await startAnew(job);
  const [program, ...args] = command(job, '--quiet');
  execFileSync(program, args, { stdio: 'inherit' });
}

/** Puts the folder back as the year's run left it, and delivers the last day's events. */
async function deliverDay(job) {
  const [manifest, saved] = [inBackfill(job, 'snapshots', '_windrow.json'), inBackfill(job, 'manifest-of-year.json')];
  if (!existsSync(saved)) {
    await finishYear(job);
    copyFileSync(manifest, saved);
  }
  copyFileSync(saved, manifest);
  rmSync(partition(job, ADDED_DAY), { recursive: true, force: true });
  await copyEvents(job, `paid_at >= '${LAST_DAY}'`, 'last-day.parquet');
}

/** The year's rows are checked with the day's, by its last snapshot. */
export const BACKFILL_SIDES = {
  year: { before: startAnew, command, isUnchecked: true },
  day: {
    before: deliverDay,
    command: (job) => command(job, '--as-of', ADDED_DAY),
    rowsAt: (job) => [partition(job, LAST_DAY), partition(job, ADDED_DAY)],
  },
};
