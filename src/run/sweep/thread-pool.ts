import { createRequire } from 'node:module';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { cancelled } from '../../engines/duckdb/engine-error.js';
import { sharedArray } from '../../sweep/arrays.js';
import { type InParallel, shareOf } from '../../sweep/parallel.js';

/** A job, as a worker is told of it. */
export interface Assignment {
  readonly name: string;
  readonly input: unknown;
  readonly parts: number;
  readonly taken: Int32Array;
}

const PAUSE_MILLISECONDS = 100;

/** This thread and some workers. A worker that is not ready in time, or never starts, leaves its share to the others. */
export class ThreadPool {
  /** How many parts the workers have done in all. */
  doneByWorkers = 0;
  private readonly workers: Worker[] = [];
  private failure?: Error;
  private wake?: () => void;

  constructor(
    threads: number,
    private readonly signal?: AbortSignal,
  ) {
    while (this.workers.length < threads - 1) {
      const worker = startWorker();
      if (!worker) break;
      this.workers.push(worker);
      worker.on('message', (parts: number) => {
        this.doneByWorkers += parts;
        this.wake?.();
      });
      worker.on('error', (error) => {
        this.failure = error;
        this.wake?.();
      });
    }
  }

  readonly run: InParallel = async (job, input, parts, own = job.start(input)) => {
    const taken = sharedArray(Int32Array, 1);
    const assignment: Assignment = { name: job.name, input, parts, taken };
    const before = this.doneByWorkers;
    // After a failure, this thread could not tell a busy worker from one that is gone.
    if (parts > 1 && !this.failure) for (const worker of this.workers) worker.postMessage(assignment);
    const left = parts - (await this.finish(shareOf(own, parts, taken)));
    while (this.doneByWorkers - before < left) {
      if (this.failure) throw this.failure;
      await new Promise<void>((resolve) => {
        this.wake = resolve;
        setTimeout(resolve, PAUSE_MILLISECONDS).unref();
      });
      if (this.signal?.aborted) throw cancelled();
    }
  };

  /** Lets an abort in between the steps. */
  private async finish(steps: Iterator<void, number>): Promise<number> {
    for (let paused = performance.now(); ;) {
      const step = steps.next();
      if (step.done) return step.value;
      if (performance.now() - paused < PAUSE_MILLISECONDS) continue;
      await setImmediate();
      if (this.signal?.aborted) throw cancelled();
      paused = performance.now();
    }
  }

  close(): void {
    for (const worker of this.workers) void worker.terminate();
  }
}

/** Undefined where threads are forbidden, or where a bundler has left the worker's file behind. */
function startWorker(): Worker | undefined {
  try {
    // The flags of this process may be for a script, such as `--input-type`.
    return new Worker(createRequire(import.meta.url).resolve('#sweep-worker'), { execArgv: [] });
  } catch {
    return undefined;
  }
}
