import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { fail } from '../../diagnostics/windrow-error.js';

const FRAME = 0xfd2fb528;
const REPEATED_BYTE = 1;

export async function* fromZstandard(raw: AsyncIterable<Buffer>): AsyncGenerator<Buffer, void> {
  const { Decompress } = await import('fzstd');
  const blocks: Buffer[] = [];
  const decoder = new Decompress((block) => void blocks.push(Buffer.from(block)));
  for await (const chunk of raw) {
    decoder.push(chunk);
    yield* blocks.splice(0);
  }
  decoder.push(new Uint8Array(), true);
  yield* blocks;
}

/** DuckDB reads a file that is cut short up to the cut, and says nothing. So the headers (RFC 8878) are followed to the end. */
export function checkFrames(file: string): void {
  const descriptor = openSync(file, 'r');
  const bytes = Buffer.alloc(4);
  let position = 0;
  const refuse = (): never =>
    fail(
      'unreadable_source',
      `${file} is cut short or damaged.`,
      'If it was being written or copied, wait for that to end.',
    );
  const next = (length: number): number => {
    if (readSync(descriptor, bytes, 0, length, position) < length) refuse();
    position += length;
    return bytes.readUIntLE(0, length);
  };
  const skip = (length: number): void => void (position += length);
  try {
    const { size } = fstatSync(descriptor);
    while (position < size) {
      const magic = next(4);
      if (magic !== FRAME) {
        skip(magic >>> 4 === 0x184d2a5 ? next(4) : refuse());
        continue;
      }
      const flags = next(1);
      const isOneSegment = (flags >> 5) & 1;
      const [dictionaryId, contentSize] = [[0, 1, 2, 4][flags & 3], [isOneSegment, 2, 4, 8][flags >> 6]];
      skip(1 - isOneSegment + (dictionaryId ?? 0) + (contentSize ?? 0));
      for (let isLast = false; !isLast;) {
        const block = next(3);
        isLast = (block & 1) === 1;
        skip(((block >> 1) & 3) === REPEATED_BYTE ? 1 : block >> 3);
      }
      const hasChecksum = flags & 4;
      if (hasChecksum) skip(4);
    }
    if (position > size) refuse();
  } finally {
    closeSync(descriptor);
  }
}
