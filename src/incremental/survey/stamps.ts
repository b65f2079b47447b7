import { statSync } from 'node:fs';
import path from 'node:path';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import type { SourceRequest } from '../../spec/source-request.js';
import { realPath } from '../../output/real-path.js';
import type { InspectedSource } from '../../sources/inspect.js';
import { listFiles } from '../../sources/list-files.js';
import { digestOf } from '../digest.js';

/** For each file, by its path from the output folder, its size and the times of its last changes. */
export type Stamps = Readonly<Record<string, string>>;

/** What was seen of a source. A table, a query or a URL has no `files`, and may always have changed. */
export interface SeenSource {
  /** A digest of its columns and of the reader options that were detected. */
  readonly reading: string;
  readonly files?: Stamps;
}

export type SeenSources = Readonly<Record<string, SeenSource>>;

export function stampSources(folder: string, sources: ReadonlyMap<string, InspectedSource>): SeenSources {
  const seen = [...sources].map(([id, source]) => {
    const files = source.files.length > 0 ? stampFiles(folder, source.files) : undefined;
    return [id, { reading: readingOf(source), files }] as const;
  });
  return Object.fromEntries(seen);
}

export function readingOf({ columns, guesses, format }: InspectedSource): string {
  return digestOf({ columns, guesses, format });
}

/** The files that `now` has and `before` lacks, or undefined if anything else differs. */
export function addedFiles(before: SeenSource | undefined, now: SeenSource | undefined): string[] | undefined {
  const [earlier, files] = [before?.files, now?.files];
  if (!earlier || !files || before?.reading !== now?.reading) return undefined;
  if (Object.entries(earlier).some(([file, stamp]) => files[file] !== stamp)) return undefined;
  return Object.keys(files).filter((file) => !Object.hasOwn(earlier, file));
}

/** How the files now differ from when `seen` was taken. */
export function changeSince(
  folder: string,
  seen: SeenSources,
  requests: readonly SourceRequest[],
): 'none' | 'grown' | 'altered' {
  try {
    const added = requests.flatMap(({ id, source }) => {
      const before = seen[id];
      return before?.files ? addedFiles(before, { ...before, files: stampFiles(folder, listFiles(source)) }) : [];
    });
    return added.includes(undefined) ? 'altered' : added.length > 0 ? 'grown' : 'none';
  } catch (error) {
    if (error instanceof WindrowError) return 'altered';
    throw error;
  }
}

export function namerIn(folder: string): (file: string) => string {
  const base = realPath(folder);
  return (file) => path.relative(base, path.resolve(file)).replaceAll(path.sep, '/');
}

function stampFiles(folder: string, files: readonly string[]): Stamps {
  const nameOf = namerIn(folder);
  const stamps = files.map((file) => {
    const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
    // A copy can keep the time of modification, but nothing keeps the time of change.
    return [nameOf(file), stats ? `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}` : 'missing'] as const;
  });
  return Object.fromEntries(stamps);
}
