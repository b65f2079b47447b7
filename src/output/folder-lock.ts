import { constants, copyFileSync, existsSync, linkSync, mkdirSync, mkdtempSync, realpathSync } from 'node:fs';
import path from 'node:path';
import type { DuckDBInstance } from '@duckdb/node-api';
import { fail } from '../diagnostics/windrow-error.js';
import { firstLine } from '../engines/duckdb/engine-error.js';
import { removeTemporary, trackTemporary } from '../engines/duckdb/temporary-paths.js';

export const LOCK_FILE = '_windrow.lock';
export const WORK_FOLDER = '_windrow.tmp';

/** The system's locks tell processes apart, and not the runs within one. */
const heldHere = new Set<string>();

export interface FolderLock {
  /** An empty folder for files that are not yet whole. */
  readonly drafts: string;
  release(): void;
}

/**
 * Makes the caller the folder's only writer. Node cannot lock a file, but DuckDB locks a database that it opens, and
 * the system lets go of that lock however the process ends. So none is ever stale.
 */
export async function lockFolder(folder: string): Promise<FolderLock> {
  const home = realpathSync.native(folder);
  if (heldHere.has(home)) refuse(folder, process.pid);
  heldHere.add(home);
  const drafts = path.join(home, WORK_FOLDER);
  let lock: DuckDBInstance | undefined;
  const release = (): void => {
    if (lock) removeTemporary(drafts);
    lock?.closeSync();
    heldHere.delete(home);
  };
  try {
    lock = await acquire(folder, path.join(home, LOCK_FILE), drafts);
    removeTemporary(drafts);
    mkdirSync(trackTemporary(drafts), { recursive: true });
    return { drafts, release };
  } catch (error) {
    release();
    throw error;
  }
}

export async function withLock<T>(folder: string, work: (drafts: string) => Promise<T>): Promise<T> {
  const lock = await lockFolder(folder);
  try {
    return await work(lock.drafts);
  } finally {
    lock.release();
  }
}

async function acquire(folder: string, file: string, drafts: string): Promise<DuckDBInstance> {
  if (!existsSync(file)) {
    await createLockFile(file, drafts).catch((error: unknown) => {
      // Another run may have been quicker.
      if (!existsSync(file)) throw error;
    });
  }
  return open(file).catch((error: unknown) => {
    const line = firstLine(error);
    if (/conflicting lock|another process|already open/i.test(line)) refuse(folder, /PID ([1-9]\d*)/.exec(line)?.[1]);
    return fail(
      'output_failed',
      `${folder} cannot be locked: ${line}`,
      `If no run is going on, delete its ${LOCK_FILE}.`,
    );
  });
}

/** The file appears whole, as one that a kill had cut short could never be opened. */
async function createLockFile(file: string, drafts: string): Promise<void> {
  mkdirSync(drafts, { recursive: true });
  const draft = path.join(mkdtempSync(path.join(drafts, 'lock-')), LOCK_FILE);
  (await open(draft)).closeSync();
  try {
    linkSync(draft, file);
  } catch {
    copyFileSync(draft, file, constants.COPYFILE_EXCL);
  }
}

async function open(file: string): Promise<DuckDBInstance> {
  const { DuckDBInstance } = await import('@duckdb/node-api');
  return DuckDBInstance.create(file, { threads: '1' });
}

function refuse(folder: string, holder: string | number | undefined): never {
  const message = `Another run${holder ? ` (process ${holder})` : ''} is writing to ${folder}.`;
  fail('output_failed', message, 'Run again when it has ended.');
}
