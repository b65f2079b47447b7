import { createWriteStream, mkdirSync, mkdtempSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fail } from '../diagnostics/windrow-error.js';
import { partitionFolders } from '../engines/paths.js';
import { whileReading } from './failures.js';
import type { Inspection } from './inspection.js';

/** A new path for a converted copy of `file`, in folders that carry the same partition values. */
export function pathForCopy({ session, originals }: Inspection, file: string, extension = ''): string {
  const folder = path.join(mkdtempSync(path.join(session.scratchFolder(), 'source-')), ...partitionFolders(file));
  mkdirSync(folder, { recursive: true });
  const copy = path.join(folder, `rows${extension}`);
  originals.set(copy, originals.get(file) ?? file);
  return copy;
}

/** Streams the converted contents of `file` to a scratch file, and gives its path. */
export function writeCopy(
  inspection: Inspection,
  file: string,
  contents: AsyncIterable<string | Buffer>,
  extension?: string,
): Promise<string> {
  return whileReading(file, async () => {
    const copy = pathForCopy(inspection, file, extension);
    const { signal } = inspection.session;
    await pipeline(contents, createWriteStream(copy), { signal }).catch((error: NodeJS.ErrnoException) => {
      if (error.syscall !== 'write') throw error;
      const message = `Cannot write a converted copy of ${file}: ${error.message}`;
      fail('output_failed', message, 'Choose another disk with --temp-dir.');
    });
    return copy;
  });
}
