import { realpathSync, type Stats, statSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { fail } from '../diagnostics/windrow-error.js';
import { isRemote } from '../engines/paths.js';
import type { Source } from '../spec/source-request.js';
import { isNeverData, isSetAside, selectData, type Selection } from './folder.js';
import { formatByName } from './formats/index.js';
import type { FileFormat } from './inspection.js';
import { refuseTable, tableFinder } from './table-formats.js';

const RELATIVE = 'Paths are relative to the spec file.';

/** The local files of a source, each once and in name order. Tables, queries and URLs have none. */
export async function listFiles(source: Source): Promise<Selection> {
  const found: Selection[] = [];
  if (source.kind === 'files') {
    for (const one of source.paths) if (!isRemote(one)) found.push(await expand(one, source.options.format));
  }
  const files = distinct(found.flatMap((one) => one.files));
  const read = new Set(files.map((file) => path.resolve(file)));
  const skipped = distinct(found.flatMap((one) => one.skipped)).filter((file) => !read.has(path.resolve(file)));
  const tableAt = tableFinder();
  for (const file of [...files, ...skipped].filter(mayBelongToTable)) {
    const table = tableAt(path.dirname(realpathSync.native(file)));
    if (table) refuseTable(table);
  }
  return { files, skipped };
}

/** Changes whenever the file does. A copy can keep the time of modification, but nothing keeps the time of change. */
export function stampOf(file: string): string {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats ? `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}` : 'missing';
}

function mayBelongToTable(file: string): boolean {
  return (formatByName(file) ?? 'parquet') === 'parquet' || file.endsWith('.metadata.json');
}

function distinct(files: readonly string[]): string[] {
  return [...new Map(files.map((file) => [path.resolve(file), file])).values()].sort();
}

async function expand(location: string, format: FileFormat | undefined): Promise<Selection> {
  const stats = statsOf(location);
  if (stats?.isFile()) return { files: [location], skipped: [] };
  if (stats && !stats.isDirectory()) {
    fail('unreadable_source', `${location} is a pipe or a device.`, 'Save its contents to a file first.');
  }
  const found = stats ? await inFolder(location, format) : await matching(location, format);
  if (found.files.length > 0) return found;
  return stats
    ? fail('file_not_found', `The folder ${location} holds no ${format ?? 'data'} files.`)
    : fail('file_not_found', `No file matches ${location}.`, RELATIVE);
}

async function matching(glob: string, format: FileFormat | undefined): Promise<Selection> {
  const parts = glob.split(path.sep === '/' ? '/' : /[\\/]/);
  const firstWild = parts.findIndex((part, at) => /[*?[{]/.test(part) && !statsOf(parts.slice(0, at + 1).join('/')));
  if (firstWild < 0) fail('file_not_found', `There is no file ${glob}.`, RELATIVE);
  const base = firstWild === 0 ? '.' : `${parts.slice(0, firstWild).join('/')}/`;
  const { files: matches, skipped } = search(base, parts.slice(firstWild).join('/'), false);
  const found: Selection[] = [{ files: [], skipped }];
  for (const match of matches) {
    found.push(statsOf(match)?.isDirectory() ? await inFolder(match, format) : { files: [match], skipped: [] });
  }
  return { files: found.flatMap((one) => one.files), skipped: found.flatMap((one) => one.skipped) };
}

async function inFolder(folder: string, format: FileFormat | undefined): Promise<Selection> {
  const found = search(folder, '**', true);
  const { files, skipped } = await selectData(found.files, format);
  return { files, skipped: [...skipped, ...found.skipped] };
}

/** A name that would be skipped counts where the pattern itself starts with its odd first letter. */
function search(base: string, pattern: string, onlyFiles: boolean): Selection {
  const initials = new Set(pattern.split('/').map((part) => part[0]));
  const hasName = (match: string, test: (name: string) => boolean): boolean =>
    match.split('/').some((name) => test(name) && !(/^[._]/.test(name) && initials.has(name[0])));
  const found: Selection = { files: [], skipped: [] };
  for (const match of globSync(pattern.replace(/[()]/g, '\\$&'), { cwd: base, onlyFiles, expandDirectories: false })) {
    const location = path.join(base, match);
    if (hasName(match, isNeverData)) continue;
    if (!hasName(match, isSetAside)) found.files.push(location);
    else if (statsOf(location)?.size) found.skipped.push(location);
  }
  return found;
}

function statsOf(location: string): Stats | undefined {
  try {
    return statSync(location);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    return fail('unreadable_source', `Cannot read ${location}: permission denied.`);
  }
}
