import { existsSync, realpathSync, type Stats, statSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { fail } from '../diagnostics/windrow-error.js';
import { isRemote } from '../engines/paths.js';
import type { Source } from '../spec/source-request.js';
import { isNeverData, isSetAside, selectData, type Selection } from './folder.js';
import { formatByName } from './formats/index.js';
import type { FileFormat, Snapshot } from './inspection.js';
import type { Tables } from './table-formats.js';
import { isPipe } from './unpack.js';

export interface Listing extends Selection {
  /** The tables that some of the files belong to, each with just those files. */
  readonly snapshots: readonly Snapshot[];
}

/** The local files of a source, each once: plain ones in name order, and then those of tables. */
export async function listFiles(source: Source, tables: Tables): Promise<Listing> {
  if (source.kind !== 'files') return { files: [], skipped: [], snapshots: [] };
  const { format, version } = source.options;
  const found: Selection[] = [];
  for (const one of source.paths) if (!isRemote(one)) found.push(await expand(one, format, tables));
  const { files, skipped } = joined(found);
  const snapshots = tables.selected();
  if (version !== undefined && snapshots.length !== 1) {
    fail('invalid_value', `\`version\` applies to one Delta table, and this source has ${snapshots.length || 'none'}.`);
  }
  const read = new Set(files.map((file) => path.resolve(file)));
  return {
    files: [...distinct(files), ...snapshots.flatMap((snapshot) => snapshot.files.map(({ file }) => file))],
    skipped: distinct(skipped).filter((file) => !read.has(path.resolve(file))),
    snapshots,
  };
}

/** Changes whenever the file does. A copy can keep the time of modification, but nothing keeps the time of change. */
export function stampOf(file: string): string {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats ? `${stats.size}:${stats.mtimeNs}:${stats.ctimeNs}` : 'missing';
}

function joined(found: readonly Selection[]): Selection {
  return { files: found.flatMap(({ files }) => files), skipped: found.flatMap(({ skipped }) => skipped) };
}

function distinct(files: readonly string[]): string[] {
  return [...new Map(files.map((file) => [path.resolve(file), file])).values()].sort();
}

/** Gives the plain files at a location, and selects those of tables in `tables`. */
async function expand(location: string, format: FileFormat | undefined, tables: Tables): Promise<Selection> {
  if (isPipe(location)) return { files: [location], skipped: [] };
  const stats = statsOf(location);
  if (stats && !stats.isFile() && !stats.isDirectory()) {
    fail('unreadable_source', `${location} is a device.`, 'Save its contents to a file first.');
  }
  const before = tables.selections;
  const found = stats ? await atPath(location, format, tables) : await matching(location, format, tables);
  if (found.files.length > 0 || tables.selections > before) return found;
  // A partition whose rows were all deleted is as empty as such a table.
  const table = stats?.isDirectory() && readsTables(format) ? tables.holding(location) : undefined;
  if (table && /^[^=]+=/.test(path.basename(realpathSync.native(location)))) {
    await tables.selectNone(table);
    return found;
  }
  if (stats?.isDirectory()) fail('file_not_found', `The folder ${location} holds no ${format ?? 'data'} files.`);
  if (stats)
    fail(
      'invalid_data',
      `${location} lies in a Delta table, and is not among its live files.`,
      "Name the table's folder.",
    );
  return fail('file_not_found', `No file matches ${location}.`, whereSought(location));
}

function whereSought(location: string): string | undefined {
  if (path.isAbsolute(location)) return undefined;
  return `In full, that is ${path.resolve(location)}.`;
}

async function matching(glob: string, format: FileFormat | undefined, tables: Tables): Promise<Selection> {
  const parts = glob.split(path.sep === '/' ? '/' : /[\\/]/);
  const firstWild = parts.findIndex((part, at) => /[*?[{]/.test(part) && !statsOf(parts.slice(0, at + 1).join('/')));
  if (firstWild < 0) fail('file_not_found', `There is no file ${glob}.`, whereSought(glob));
  const base = firstWild === 0 ? '.' : `${parts.slice(0, firstWild).join('/')}/`;
  const pattern = parts.slice(firstWild).join('/').replace(/[()]/g, '\\$&');
  const { files: matches, skipped } = search(base, pattern, false);
  const found: Selection[] = [{ files: [], skipped: skipped.filter((file) => !tables.holding(file)) }];
  for (const match of matches) found.push(await atPath(match, format, tables));
  const met = new Set(matches.map((match) => tables.holding(match)).filter((table) => table !== undefined));
  if (met.size > 0 && readsTables(format)) {
    // The log may list files that match but are gone, which must not pass unnoticed.
    const isMatch = (await import('picomatch')).default(pattern);
    const real = realpathSync.native(base);
    for (const table of met)
      await tables.select(table, base, (file) => isMatch(path.relative(real, file)) && !existsSync(file));
  }
  return joined(found);
}

async function atPath(location: string, format: FileFormat | undefined, tables: Tables): Promise<Selection> {
  const isFolder = statsOf(location)?.isDirectory();
  const found = isFolder ? search(location, '**', true) : { files: [location], skipped: [] };
  const own = isFolder && readsTables(format) ? tables.holding(location) : undefined;
  if (own && own.root === realpathSync.native(location)) {
    await tables.select(own, location, 'all');
    return { files: [], skipped: [] };
  }
  const plain: string[] = [];
  for (const file of found.files) {
    const table = mayBelongToTable(file) ? tables.holding(file) : undefined;
    if (!table) plain.push(file);
    else if (readsTables(format)) await tables.selectFound(table, location, file);
  }
  if (!isFolder) return { files: plain, skipped: [] };
  const { files, skipped } = await selectData(plain, format);
  return { files, skipped: [...skipped, ...found.skipped.filter((file) => !tables.holding(file))] };
}

function readsTables(format: FileFormat | undefined): boolean {
  return format === undefined || format === 'parquet' || format === 'delta';
}

function mayBelongToTable(file: string): boolean {
  return (formatByName(file) ?? 'parquet') === 'parquet' || file.endsWith('.metadata.json');
}

/** A name that would be skipped counts where the pattern itself starts with its odd first letter. */
function search(base: string, pattern: string, onlyFiles: boolean): Selection {
  const initials = new Set(pattern.split('/').map((part) => part[0]));
  const hasName = (match: string, test: (name: string) => boolean): boolean =>
    match.split('/').some((name) => test(name) && !(/^[._]/.test(name) && initials.has(name[0])));
  const found: Selection = { files: [], skipped: [] };
  for (const match of globSync(pattern, { cwd: base, onlyFiles, expandDirectories: false })) {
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
