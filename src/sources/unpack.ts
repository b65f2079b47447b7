import { createReadStream, existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { addAbortSignal } from 'node:stream';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { formatByMagic } from './formats/index.js';
import type { Inspection } from './inspection.js';
import { writeCopy } from './scratch-copy.js';
import { bytesOf, compressionOf, firstBytes, readBytes } from './text/stream.js';
import { dataEntries, readEntry } from './zip.js';

const STANDARD_INPUT = ['-', '/dev/stdin'];

/** A pipe can be read only once, though a command may inspect its source several times. */
const savedPipes = new WeakMap<Session, Map<string, string>>();

export function isPipe(location: string): boolean {
  return STANDARD_INPUT.includes(location) || (existsSync(location) && statSync(location).isFIFO());
}

/**
 * Gives a file that a format's reader can open. That is the file itself, unless it is a pipe, a ZIP archive, or a
 * binary format inside gzip or Zstandard. The readers of text unpack those two as they go.
 */
export async function unpack(inspection: Inspection, location: string): Promise<string> {
  const file = isPipe(location) ? await savePipe(inspection, location) : location;
  const start = await readBytes(file, 0, 8);
  if (/^504b0(304|506)/.test(start.toString('hex'))) {
    const entries = await dataEntries(file);
    if (entries === 'workbook') return file;
    const [entry, ...others] = entries;
    if (entry === undefined) fail('invalid_data', `The ZIP archive ${file} holds no data file.`);
    if (others.length > 0) {
      const message = `The ZIP archive ${file} holds ${entries.length} files, among them ${entry} and ${others[0]}.`;
      fail('ambiguous_data', message, 'Unpack it, and name the folder or one of the files.');
    }
    // The copy's name keeps only the extension, so no name in the archive can lead elsewhere.
    return writeCopy(inspection, file, readEntry(file, entry), extensionOf(entry));
  }
  if (!compressionOf(start) || !formatByMagic(await firstBytes(file, 8).catch(() => start))) return file;
  return writeCopy(inspection, file, bytesOf(file, inspection.session.signal));
}

async function savePipe(inspection: Inspection, location: string): Promise<string> {
  const { session } = inspection;
  const saved = savedPipes.get(session) ?? new Map<string, string>();
  savedPipes.set(session, saved);
  const key = STANDARD_INPUT.includes(location) ? '-' : path.resolve(location);
  const copy =
    saved.get(key) ?? (await writeCopy(inspection, location, openPipe(key, session.signal), extensionOf(key)));
  saved.set(key, copy);
  inspection.originals.set(copy, key === '-' ? 'standard input' : location);
  return copy;
}

function openPipe(location: string, signal: AbortSignal | undefined): AsyncIterable<Buffer> {
  if (location !== '-') return createReadStream(location, { signal });
  if (process.stdin.isTTY) {
    fail('invalid_argument', 'The source is standard input, which is a terminal.', 'Pipe the data in, or name a file.');
  }
  return signal ? addAbortSignal(signal, process.stdin) : process.stdin;
}

function extensionOf(name: string): string | undefined {
  return /(\.\w+){1,2}$/.exec(name)?.[0];
}
