import { createReadStream } from 'node:fs';
import { open } from 'node:fs/promises';
import { pipeline, type Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { checkFrames, fromZstandard } from './zstandard.js';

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

export type Compression = 'gzip' | 'zstd';

export function compressionOf(start: Buffer): Compression | undefined {
  const magic = start.toString('hex', 0, 4);
  // A Zstandard file may start with a frame that is to be skipped.
  return /^(28b52ffd|5.2a4d18)/.test(magic) ? 'zstd' : magic.startsWith('1f8b') ? 'gzip' : undefined;
}

/** What DuckDB takes a file's compression to be. */
export function compressionByName(file: string): Compression | undefined {
  return file.endsWith('.gz') ? 'gzip' : file.endsWith('.zst') ? 'zstd' : undefined;
}

/** The contents of a file, unpacked if it is compressed. */
export async function* bytesOf(file: string, signal?: AbortSignal): AsyncGenerator<Buffer> {
  const compression = compressionOf(await readBytes(file, 0, 4));
  if (compression === 'zstd') checkFrames(file);
  const raw = createReadStream(file, { signal });
  if (compression === 'zstd') return yield* fromZstandard(raw);
  // The pipeline hands any error to its last stream, whose reader then throws it.
  const stream: Readable = compression ? pipeline(raw, createGunzip(), () => undefined) : raw;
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
