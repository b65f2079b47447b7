import { createReadStream, existsSync, mkdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { finished } from 'node:stream/promises';
import { generate } from '../data/generate.js';
import { findDifference } from './agreement.js';
import { SIDES } from './sides.js';
import { timeProcess } from './time-process.js';

const REFERENCE_TIMEOUT = 600;

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return Number(((sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2).toPrecision(4));
}

function jobOf({ work, dataset, folder }, side) {
  return { work, dataset, folder, output: path.join(folder, 'output', work.name, `${side}.parquet`) };
}

async function runOnce(task, side, timeout) {
  const { command, env, before, printsFigures } = SIDES[side];
  const job = jobOf(task, side);
  rmSync(job.output, { recursive: true, force: true });
  mkdirSync(path.dirname(job.output), { recursive: true });
  await before?.(job);
  const { stdout, ...run } = await timeProcess(command(job), { timeout, env: env?.() });
  if (run.status !== 'ok') rmSync(job.output, { recursive: true, force: true });
  return run.status === 'ok' && printsFigures ? { ...run, ...JSON.parse(stdout) } : run;
}

/** The rows that the other sides must give, which are computed now if they have not been. */
async function referenceOf(task) {
  const { output } = jobOf(task, task.work.reference);
  if (!existsSync(output)) await runOnce(task, task.work.reference, REFERENCE_TIMEOUT);
  return existsSync(output) ? output : undefined;
}

async function differenceOf(task, side) {
  const { reference } = task.work;
  if (side === reference || SIDES[side].isUnchecked) return undefined;
  const expected = await referenceOf(task);
  if (!expected) return `${reference} gave no rows to compare with`;
  const job = jobOf(task, side);
  const rowCount = task.work.sampleOf && task.dataset[task.work.sampleOf];
  const difference = await findDifference(expected, SIDES[side].rowsAt?.(job) ?? job.output, rowCount);
  if (!difference) rmSync(job.output, { recursive: true, force: true });
  return difference;
}

/** What a measurement needs and is not timed. */
export async function setUp(task, side) {
  await generate(task.dataset, task.folder);
  SIDES[side].version?.();
  if (task.work.sampleOf) await referenceOf(task);
}

/** Times one side of a work, checks its rows, and gives the median of each figure. */
export async function measure(task, side, { runs: quickRuns, repeatUnder, timeout }) {
  // So that the first side does not pay for the disk, and the others find the file cached.
  await finished(createReadStream(path.join(task.folder, 'events.parquet'), { highWaterMark: 2 ** 22 }).resume());
  const runs = [];
  do {
    const { status, ...figures } = await runOnce(task, side, timeout);
    if (status !== 'ok') return { status, ...figures };
    runs.push(figures);
  } while (runs.length < quickRuns && runs[0].seconds < repeatUnder);
  const difference = await differenceOf(task, side);
  if (difference) return { status: 'differs', message: difference };
  const medians = Object.keys(runs[0]).map((figure) => [figure, median(runs.map((run) => run[figure]))]);
  return { status: 'ok', ...Object.fromEntries(medians), runs: runs.map((run) => Number(run.seconds.toFixed(3))) };
}
