import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { fail } from '../../diagnostics/windrow-error.js';

/** The bytes at `position`, counted from the end if it is negative. */
export async function readBytes(file: string, position: number, length: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    const start = position < 0 ? Math.max(0, (await handle.stat()).size + position) : position;
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

export async function isGzipped(file: string): Promise<boolean> {
  const magic = (await readBytes(file, 0, 4)).toString('hex');
  if (magic === '28b52ffd')
    fail('unreadable_source', `${file} is compressed with Zstandard.`, 'Unpack it, or use gzip.');
  return magic.startsWith('1f8b');
}

/** The contents of a file, unpacked if it is gzipped. */
export async function* bytesOf(file: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const gzipped = await isGzipped(file);
  const raw = createReadStream(file, { signal });
  // The pipeline hands any error to its last stream, whose reader then throws it.
  const stream: Readable = gzipped ? pipeline(raw, createGunzip(), () => undefined) : raw;
  yield* stream as AsyncIterable<Buffer>;
}

/** At least `length` bytes from the start of the unpacked contents, or all of a shorter file. */
export async function firstBytes(file: string, length: number, signal?: AbortSignal): Promise<Buffer> {
  let start = Buffer.alloc(0);
  for await (const chunk of bytesOf(file, signal)) {
    start = Buffer.concat([start, chunk]);
    if (start.length >= length) break;
  }
  return start;
}

/** For comparing files. It is not decoded, and is empty if the file cannot be unpacked. */
export async function firstLine(file: string): Promise<string> {
  const start = await firstBytes(file, 4096).catch(() => Buffer.alloc(0));
  return /^(?:\xef\xbb\xbf)?(.*)/.exec(start.toString('latin1'))?.[1] ?? '';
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
