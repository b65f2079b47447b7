import { createWriteStream, fstatSync } from 'node:fs';
import type { Writable } from 'node:stream';
import { cancelled } from '../engines/duckdb/engine-error.js';
import { systemCode, writeFailure } from '../engines/write-failure.js';
import { clearStatus } from './stderr.js';

const WIDTH_WITHOUT_TERMINAL = 120;

export function terminalWidth(): number {
  const widths = [process.stdout.columns, Math.floor(Number(process.env.COLUMNS))];
  return widths.find((width) => width > 0) ?? WIDTH_WITHOUT_TERMINAL;
}

/** Writes to stdout as fast as the reader takes it. Gives false if the reader left early, as `head` does. */
export async function print(content: string | AsyncIterable<Buffer>, signal?: AbortSignal): Promise<boolean> {
  clearStatus();
  const stream = openStdout();
  try {
    for await (const chunk of typeof content === 'string' ? [content] : content) {
      if (signal?.aborted) throw cancelled();
      await new Promise<void>((resolve, reject) => stream.write(chunk, (error) => (error ? reject(error) : resolve())));
    }
    return true;
  } catch (error) {
    if (systemCode(error) === 'EPIPE' || systemCode(error) === 'ECONNRESET') return false;
    throw writeFailure('the result', error);
  }
}

/** Sent to a file, `process.stdout` does not notice when a full disk takes only part of a write. */
function openStdout(): Writable {
  if (!fstatSync(1).isFile()) return process.stdout;
  return createWriteStream('', { fd: 1, autoClose: false }).on('error', () => {});
}
