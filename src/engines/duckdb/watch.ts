import type { Row } from './session.js';
import type { Driver } from './driver.js';
import { cancelled, engineError } from './engine-error.js';

const POLL_MILLISECONDS = 100;

/** Runs a statement, reporting its progress and stopping it on an abort. */
export async function runWatched(
  driver: Driver,
  sql: string,
  signal: AbortSignal | undefined,
  onProgress: ((fraction: number) => void) | undefined,
): Promise<Row[]> {
  if (signal?.aborted) throw cancelled();
  let done = 0;
  const thrownByCaller: unknown[] = [];
  const timer = setInterval(() => {
    // The interrupt is repeated, as DuckDB forgets one that comes before the statement has started.
    if (signal?.aborted || thrownByCaller.length > 0) return driver.interrupt?.();
    try {
      done = Math.min(1, Math.max(done, driver.progress?.() ?? 0));
      onProgress?.(done);
    } catch (error) {
      thrownByCaller.push(error);
    }
  }, POLL_MILLISECONDS);
  const [outcome] = await Promise.allSettled([driver.rows(sql)]);
  clearInterval(timer);
  if (thrownByCaller.length > 0) throw thrownByCaller[0];
  if (signal?.aborted) throw cancelled();
  if (outcome.status === 'rejected') throw engineError(outcome.reason);
  onProgress?.(1);
  return outcome.value;
}
