import { createReadStream } from 'node:fs';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fail } from '../../diagnostics/windrow-error.js';
import { readBytes } from '../file-format.js';

export async function isGzipped(file: string): Promise<boolean> {
  const magic = (await readBytes(file, 0, 4)).toString('hex');
  if (magic === '28b52ffd')
    fail('unreadable_source', `${file} is compressed with Zstandard.`, 'Unpack it, or use gzip.');
  return magic.startsWith('1f8b');
}

/** The contents of a file, unpacked if it is gzipped. */
export async function* bytesOf(file: string, signal: AbortSignal | undefined): AsyncGenerator<Buffer> {
  const gzipped = await isGzipped(file);
  const raw = createReadStream(file, { signal });
  // The pipeline hands any error to its last stream, whose reader then throws it.
  const stream: Readable = gzipped ? pipeline(raw, createGunzip(), () => undefined) : raw;
  yield* stream as AsyncIterable<Buffer>;
}

/** The lines of a text, a batch at a time, whichever way they end. */
export async function* linesOf(text: AsyncIterable<string>): AsyncGenerator<string[]> {
  let rest = '';
  for await (const chunk of text) {
    if (!/[\r\n]/.test(chunk)) {
      rest += chunk;
      continue;
    }
    const lines = (rest + chunk).split(/\r\n|\n|\r(?!$)/);
    rest = lines.pop() ?? '';
    yield lines;
  }
  if (rest) yield [rest.replace(/\r$/, '')];
}
