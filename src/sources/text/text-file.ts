import { isUtf8 } from 'node:buffer';
import { Readable } from 'node:stream';
import { type Inspection, optionText } from '../inspection.js';
import { decodeAs, decodeUnmarked, wideEncoding } from './encoding.js';
import { bytesOf, type Compression, compressionOf, firstBytes, linesOf, readBytes } from './stream.js';

const HEAD_BYTES = 256 * 1024;

export interface TextFile {
  readonly file: string;
  /** The first lines, or all of a short file. */
  readonly head: string;
  readonly compression: Compression | undefined;
  /** As far as the head shows, DuckDB can decode it. */
  readonly isUtf8: boolean;
  readonly hasByteOrderMark: boolean;
  readonly text: () => AsyncIterable<string>;
}

export async function openText(inspection: Inspection, file: string): Promise<TextFile> {
  const { options, session, guesses } = inspection;
  const start = await firstBytes(file, HEAD_BYTES, session.signal);
  const wide = wideEncoding(start);
  if (wide && !options.encoding) guesses.add(optionText('encoding', wide));
  const encoding = options.encoding ?? wide;
  async function* decode(bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
    let isFirst = true;
    for await (const chunk of encoding ? decodeAs(encoding, file, bytes) : decodeUnmarked(inspection, file, bytes)) {
      yield isFirst ? chunk.replace(/^\ufeff+/, '') : chunk;
      isFirst &&= chunk === '';
    }
  }
  const isWhole = start.length < HEAD_BYTES;
  const lines = isWhole || wide ? start : start.subarray(0, lastBreak(start));
  let head = '';
  for await (const chunk of decode(Readable.from([lines]))) head += chunk;
  return {
    file,
    head: isWhole || !wide ? head : head.slice(0, lastBreak(head)),
    compression: compressionOf(await readBytes(file, 0, 4)),
    isUtf8: /^utf-?8$/i.test(encoding ?? 'utf8') && isUtf8(lines),
    hasByteOrderMark: start.toString('hex', 0, 3) === 'efbbbf',
    text: () => decode(bytesOf(file, session.signal)),
  };
}

function lastBreak(text: Buffer | string): number {
  return ['\n', '\r', ','].map((mark) => text.lastIndexOf(mark) + 1).find((end) => end > 0) ?? text.length;
}

/** The number of the first line that passes the test. */
export async function findLine(
  { text }: TextFile,
  test: (line: string, number: number) => boolean,
): Promise<number | undefined> {
  let before = 0;
  for await (const lines of linesOf(text())) {
    const at = lines.findIndex((line, index) => test(line, before + index + 1));
    if (at >= 0) return before + at + 1;
    before += lines.length;
  }
  return undefined;
}
