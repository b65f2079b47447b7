// What a worker thread runs. It answers each assignment with the number of parts that it did.
import { parentPort } from 'node:worker_threads';
import { type ParallelJob, shareOf } from '../../sweep/parallel.js';
import { SORTING_JOBS } from '../../sweep/sort.js';
import { MEASURE } from '../../sweep/sweep.js';
import type { Assignment } from './thread-pool.js';

const JOBS: readonly ParallelJob<never>[] = [...SORTING_JOBS, MEASURE];

parentPort?.on('message', ({ name, input, parts, taken }: Assignment) => {
  if (Atomics.load(taken, 0) >= parts) return;
  const steps = shareOf(JOBS.find((job) => job.name === name)!.start(input as never), parts, taken);
  let step = steps.next();
  while (!step.done) step = steps.next();
  parentPort?.postMessage(step.value);
});
