import { type BigIntStats, statSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../diagnostics/windrow-error.js';
import { realPath } from './real-path.js';

export interface Inputs {
  /** Files that the run reads: data, the spec, the database. */
  readonly files: readonly string[];
  /** Source paths as the spec gives them, which may be folders and globs. */
  readonly patterns: readonly string[];
}

/** Refuses an output that would replace an input, or that the next run would read as one. */
export async function refuseOverlap(output: string, inputs: Inputs): Promise<void> {
  const earlier = statOf(output);
  const same = earlier && inputs.files.find((file) => isSameFile(statOf(file), earlier));
  if (same) fail('invalid_argument', `The output ${output} is also an input (${same}).`, 'Write to another file.');
  const pattern = await sourceReading(output, inputs);
  if (pattern === undefined) return;
  const message = `The output ${output} would be an input of the next run, as the source is ${pattern}.`;
  fail('invalid_argument', message, 'Write to a folder that is not a source.');
}

/** The source that would read a file. */
export async function sourceReading(file: string, { patterns }: Inputs): Promise<string | undefined> {
  // A link in a source folder would be read, and so would a file that a link elsewhere leads to.
  const places = [realPath(file), path.join(realPath(path.dirname(file)), path.basename(file))];
  for (const pattern of patterns) if (places.some(await readerOf(pattern))) return pattern;
  return undefined;
}

/** Tells whether a source would read a file. A folder that the source names or matches is read whole. */
async function readerOf(pattern: string): Promise<(file: string) => boolean> {
  let base = pattern;
  while (!statOf(base) && base !== path.dirname(base)) base = path.dirname(base);
  const glob = path.relative(base, pattern).replaceAll(path.sep, '/').replace(/[()]/g, '\\$&');
  if (glob === '') return (file) => pathWithin(base, file) !== undefined;
  const { default: picomatch } = await import('picomatch');
  const matches = picomatch([glob, `${glob}/**/*`]);
  return (file) => matches(pathWithin(base, file) ?? '');
}

function pathWithin(folder: string, file: string): string | undefined {
  const relative = path.relative(realPath(folder), file);
  const steps = relative.split(path.sep);
  return steps[0] === '..' || path.isAbsolute(relative) ? undefined : steps.join('/');
}

function isSameFile(one: BigIntStats | undefined, other: BigIntStats): boolean {
  return one?.ino === other.ino && one.dev === other.dev;
}

function statOf(file: string): BigIntStats | undefined {
  try {
    return statSync(file, { bigint: true });
  } catch {
    return undefined;
  }
}
