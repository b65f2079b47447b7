import { closeSync, openSync, readSync } from 'node:fs';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { tooLarge, SPEC_LIMITS } from '../spec/limits.js';

const STANDARD_INPUT = 0;

/** `-` is standard input. */
export function readSpecFile(file: string): Buffer {
  const bytes = readUpTo(file, SPEC_LIMITS.fileBytes + 1);
  if (bytes.length > SPEC_LIMITS.fileBytes) {
    throw new WindrowError({ ...tooLarge(`${SPEC_LIMITS.fileBytes / 2 ** 20} MB`), location: { path: '', file } });
  }
  return bytes;
}

/** A pipe has no size to ask for, so the reading itself stops at the limit. */
function readUpTo(file: string, most: number): Buffer {
  const buffer = Buffer.allocUnsafe(most);
  let descriptor: number | undefined;
  try {
    descriptor = file === '-' ? STANDARD_INPUT : openSync(file, 'r');
    let size = 0;
    for (let added = 1; added > 0 && size < most; size += added)
      added = readSync(descriptor, buffer, size, most - size, null);
    return buffer.subarray(0, size);
  } catch (error) {
    return explain(error as NodeJS.ErrnoException, file);
  } finally {
    if (descriptor !== undefined && descriptor !== STANDARD_INPUT) closeSync(descriptor);
  }
}

function explain({ code, message }: NodeJS.ErrnoException, file: string): never {
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    fail(
      'file_not_found',
      `There is no spec file ${file}.`,
      'Check the path, or write a first spec with `windrow init DATA`.',
    );
  }
  if (code === 'EISDIR') fail('invalid_argument', `${file} is a folder.`, 'Name the spec file in it.');
  fail(
    'unreadable_source',
    `The spec file ${file} cannot be read: ${code === 'EACCES' ? 'permission denied' : message}.`,
  );
}
