import { accessSync, chmodSync, constants, renameSync, statSync, writeFileSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import path from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { removeTemporary, trackTemporary } from '../engines/duckdb/temporary-paths.js';
import { realPath } from './real-path.js';
import { writeFailure } from '../engines/write-failure.js';

const FLUSH_MILLISECONDS = 200;

/**
 * Lets `write` fill a draft beside `target`, then renames the draft. Until then an earlier file stays as it was.
 * A symbolic link is written through, and an earlier file's permissions are kept.
 */
export async function replaceFile<T>(target: string, write: (draft: string) => Promise<T>): Promise<T> {
  const { file, draft, mode } = await forTarget(target, () => startDraft(target));
  try {
    const result = await flushingMeanwhile(target, draft, write(draft));
    await forTarget(target, async () => {
      await flush(await open(draft, 'r+'));
      if (mode !== undefined) chmodSync(draft, mode);
      renameSync(draft, file);
    });
    return result;
  } catch (error) {
    if (!(error instanceof WindrowError) || !error.message.includes(draft)) throw error;
    const [first = error] = error.problems;
    throw new WindrowError({ ...first, message: first.message.replaceAll(draft, target) }, [], { cause: error.cause });
  } finally {
    removeTemporary(draft);
  }
}

function startDraft(target: string): { file: string; draft: string; mode: number | undefined } {
  const earlier = statSync(target, { throwIfNoEntry: false });
  if (earlier && !earlier.isFile()) {
    fail('output_failed', `The output ${target} is ${earlier.isDirectory() ? 'a folder' : 'not a regular file'}.`);
  }
  if (earlier) accessSync(target, constants.W_OK);
  const file = realPath(target);
  // Hidden and without the target's extension, so that no reader of the folder takes it for data.
  const draft = path.join(path.dirname(file), `.windrow-${process.pid}-${Math.random().toString(36).slice(2)}.tmp`);
  writeFileSync(draft, '', { flag: 'wx', mode: earlier ? 0o600 : 0o666 });
  return { file, draft: trackTemporary(draft), mode: earlier?.mode };
}

/** Without this, a power cut could leave the new name on a file that is not all there. */
function flush(file: FileHandle): Promise<void> {
  return file.sync().finally(() => file.close());
}

/** Keeps the disk busy while a large file is written, so that the last flush has little left to wait for. */
async function flushingMeanwhile<T>(target: string, draft: string, writing: Promise<T>): Promise<T> {
  const ended = new AbortController();
  const keepFlushing = async (): Promise<void> => {
    while (await setTimeout(FLUSH_MILLISECONDS, true, { signal: ended.signal }).catch(() => false)) {
      // Windows may not open a file that is being written.
      const file = await open(draft, 'r+').catch(() => undefined);
      if (file) await flush(file);
    }
  };
  // A disk tells of a failure only once, so none may be ignored.
  const [written, flushed] = await Promise.allSettled([writing.finally(() => ended.abort()), keepFlushing()]);
  if (written.status === 'rejected') throw written.reason;
  if (flushed.status === 'rejected') throw writeFailure(target, flushed.reason);
  return written.value;
}

async function forTarget<T>(target: string, step: () => T | Promise<T>): Promise<T> {
  try {
    return await step();
  } catch (error) {
    throw writeFailure(target, error);
  }
}
