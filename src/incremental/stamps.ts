import path from 'node:path';
import { realPath } from '../output/real-path.js';
import type { InspectedSource } from '../sources/inspect.js';
import { stampOf } from '../sources/list-files.js';
import { digestOf } from './digest.js';

/** For each file, by its path from the output folder, its size and the times of its last changes. */
export type Stamps = Readonly<Record<string, string>>;

/** What was seen of a source. A table, a query or a URL has no `files`, and may always have changed. */
export interface SourceState {
  /** A digest of its columns and of the reader options that were detected. */
  readonly reading: string;
  readonly files?: Stamps;
}

export type SourceStates = Readonly<Record<string, SourceState>>;

export function stampSources(folder: string, sources: ReadonlyMap<string, InspectedSource>): SourceStates {
  const nameOf = namerIn(folder);
  const seen = [...sources].map(([id, source]) => {
    const stamps = [...source.stamps].map(([file, stamp]) => [nameOf(file), stamp] as const);
    const files = stamps.length > 0 ? Object.fromEntries(stamps) : undefined;
    return [id, { reading: readerDigest(source), files }] as const;
  });
  return Object.fromEntries(seen);
}

export function readerDigest({ columns, guesses, format }: InspectedSource): string {
  return digestOf({ columns, guesses, format });
}

/** The files that `now` has and `before` lacks, or undefined if anything else differs. */
export function addedFiles(before: SourceState | undefined, now: SourceState | undefined): string[] | undefined {
  const [earlier, files] = [before?.files, now?.files];
  if (!earlier || !files || before?.reading !== now?.reading) return undefined;
  if (Object.entries(earlier).some(([file, stamp]) => files[file] !== stamp)) return undefined;
  return Object.keys(files).filter((file) => !Object.hasOwn(earlier, file));
}

/** Whether a file was rewritten or removed since it was listed. One that was added since is not read. */
export function isAltered(sources: ReadonlyMap<string, InspectedSource>): boolean {
  return [...sources.values()].some(({ stamps }) => [...stamps].some(([file, stamp]) => stampOf(file) !== stamp));
}

export function namerIn(folder: string): (file: string) => string {
  const base = realPath(folder);
  return (file) => path.relative(base, path.resolve(file)).replaceAll(path.sep, '/');
}
