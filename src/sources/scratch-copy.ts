import { createWriteStream, mkdirSync, mkdtempSync } from 'node:fs';
import path from 'node:path';
import { pipeline } from 'node:stream/promises';
import { fail } from '../diagnostics/windrow-error.js';
import { partitionFolders } from '../engines/paths.js';
import { whileReading } from './failures.js';
import type { Inspection } from './inspection.js';

/** Streams the converted text of `file` into folders that carry the same partition values, and gives its path. */
export function writeCopy({ session }: Inspection, file: string, text: AsyncIterable<string>): Promise<string> {
  return whileReading(file, async () => {
    const folder = path.join(mkdtempSync(path.join(session.scratchFolder(), 'source-')), ...partitionFolders(file));
    mkdirSync(folder, { recursive: true });
    const copy = path.join(folder, 'rows');
    await pipeline(text, createWriteStream(copy)).catch((error: NodeJS.ErrnoException) => {
      if (error.syscall !== 'write') throw error;
      fail(
        'output_failed',
        `Cannot write a converted copy of ${file}: ${error.message}`,
        'Choose another disk with --temp-dir.',
      );
    });
    return copy;
  });
}
