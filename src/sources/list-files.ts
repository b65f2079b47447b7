import { type Stats, statSync } from 'node:fs';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { fail } from '../diagnostics/windrow-error.js';
import type { Source } from '../spec/source-request.js';
import { formatByName } from './file-format.js';
import { isRemote } from '../engines/paths.js';

/** Hidden files, Spark's markers and work folders, Excel's lock files, checksums and unfinished downloads. */
const NOT_DATA = /^(\.|_(?!.*=)|~\$)|(\.crc|\.tmp|\.crdownload|_\$folder\$)$|^(thumbs\.db|desktop\.ini)$/i;
const NOTES = /^(readme|licen[cs]e)\b|\.md$/i;
const TABLE_LOGS = ['_delta_log', '.hoodie'];

export { isRemote };

/** The local files of a source, each once and in name order. Tables, queries and URLs have none. */
export function listFiles(source: Source): string[] {
  if (source.kind !== 'files') return [];
  const found = source.paths.filter((one) => !isRemote(one)).flatMap((one) => expand(one, source.options.format));
  return [...new Map(found.map((file) => [path.resolve(file), file])).values()].sort();
}

function expand(location: string, format: string | undefined): string[] {
  const stats = statsOf(location);
  if (stats?.isDirectory()) return filesInFolder(location, format);
  if (stats?.isFile()) return [location];
  if (stats) fail('unreadable_source', `${location} is a pipe or a device.`, 'Save its contents to a file first.');
  const parts = location.split(path.sep === '/' ? '/' : /[\\/]/);
  const firstWild = parts.findIndex((part, at) => /[*?[{]/.test(part) && !statsOf(parts.slice(0, at + 1).join('/')));
  if (firstWild < 0) fail('file_not_found', `There is no file ${location}.`, 'Paths are relative to the spec file.');
  const base = firstWild === 0 ? '.' : `${parts.slice(0, firstWild).join('/')}/`;
  const files = matches(base, parts.slice(firstWild).join('/'), false).flatMap((match) =>
    statsOf(match)?.isDirectory() ? dataFiles(match, format) : [match],
  );
  if (files.length === 0)
    fail('file_not_found', `No file matches ${location}.`, 'Paths are relative to the spec file.');
  return files;
}

function filesInFolder(folder: string, format: string | undefined): string[] {
  const files = dataFiles(folder, format);
  if (files.length === 0) fail('file_not_found', `The folder ${folder} holds no ${format ?? 'data'} files.`);
  return files;
}

function dataFiles(folder: string, format: string | undefined): string[] {
  if (TABLE_LOGS.some((log) => statsOf(path.join(folder, log)))) {
    fail(
      'unreadable_source',
      `${folder} is a Delta or Hudi table, whose files also hold rows that have since been changed or deleted.`,
      'Read it through a DuckDB extension with `source: {sql: …}`, or export it to Parquet.',
    );
  }
  const files = matches(folder, '**', true).filter((file) => !NOTES.test(path.basename(file)));
  const known = files.filter((file) => (format ? formatByName(file) === format : formatByName(file)));
  // Hive and Athena write files with no extension, so those count where nothing else does.
  return known.length > 0 ? known : files.filter((file) => !formatByName(file));
}

/** A name that would be skipped counts where the pattern itself starts with its odd first letter. */
function matches(base: string, pattern: string, onlyFiles: boolean): string[] {
  const askedFor = new Set(pattern.split('/').map((part) => part[0]));
  const isData = (name: string): boolean => !NOT_DATA.test(name) || (/^[._]/.test(name) && askedFor.has(name[0]));
  return globSync(pattern.replace(/[()]/g, '\\$&'), { cwd: base, onlyFiles, expandDirectories: false })
    .filter((match) => match.split('/').every(isData))
    .map((match) => path.join(base, match));
}

function statsOf(location: string): Stats | undefined {
  try {
    return statSync(location);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EACCES') return undefined;
    return fail('unreadable_source', `Cannot read ${location}: permission denied.`);
  }
}
