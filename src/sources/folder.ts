import { statSync } from 'node:fs';
import path from 'node:path';
import { formatByContent, formatByName, PACKED } from './formats/index.js';
import type { FileFormat } from './inspection.js';
import { firstLine } from './text/stream.js';

/** Hidden files, lock files, checksums, notes, and the markers and logs of Spark and Windrow. */
const NEVER_DATA =
  /^(\.|~\$|_(delta_log|spark_metadata|temporary|windrow|(common_)?metadata|success|started|committed))|(\.(crc|md|rst)|_\$folder\$)$|^(thumbs\.db|desktop\.ini)$/i;
/** Hadoop's name for what readers should skip, and unfinished downloads. */
const SET_ASIDE = /^_(?!.*=)|\.(tmp|crdownload)$/i;
const BACKUP = /(~|\.(bak|backup|old|orig|save|swp|part|partial))$/i;
const NOTES = /^(readme|licen[cs]e)\b(?!.*\.(?!txt$)\w+$)/i;

export function isNeverData(name: string): boolean {
  return NEVER_DATA.test(name);
}

export function isSetAside(name: string): boolean {
  return SET_ASIDE.test(name);
}

export interface Selection {
  readonly files: string[];
  /** The files that are left out though they may hold data. */
  readonly skipped: string[];
}

/** Picks the data among a folder's files: by name, and by content where the name does not tell. */
export async function selectData(all: readonly string[], stated: FileFormat | undefined): Promise<Selection> {
  const isNote = (file: string): boolean => NOTES.test(path.basename(file));
  const byName = (file: string): FileFormat | undefined => (isNote(file) ? undefined : formatByName(file));
  const present = new Set(all);
  // An archive beside its own unpacked copy would count every row twice.
  const twins = all.filter((file) => PACKED.test(file) && present.has(file.replace(PACKED, '')));
  for (const twin of twins) present.delete(twin);
  const named = [...present].filter((file) => (stated ? byName(file) === stated : byName(file)));
  const unnamed = [...present].filter((file) => !byName(file) && statSync(file).size > 0);
  const candidates = unnamed.filter((file) => !BACKUP.test(file));
  // Hive and Athena write files with no extension at all.
  const models = named.length > 0 ? named : await likeliestData(candidates.filter((file) => !isNote(file)));
  const isAlike = candidates.length > 0 ? await likenessTo(models, stated) : undefined;
  const files = new Set(models);
  for (const file of candidates) if (await isAlike?.(file)) files.add(file);
  return { files: [...files], skipped: [...twins, ...unnamed].filter((file) => !files.has(file) && !isNote(file)) };
}

/** Those that show a format in their first bytes, or else all, which may be CSV. */
async function likeliestData(files: readonly string[]): Promise<readonly string[]> {
  const marked: string[] = [];
  for (const file of files) if (await formatByContent(file)) marked.push(file);
  return marked.length > 0 ? marked : files;
}

/** Any text could be CSV, so a file counts as that only if it starts with the same line as one of the models. */
async function likenessTo(
  models: readonly string[],
  stated: FileFormat | undefined,
): Promise<((file: string) => Promise<boolean>) | undefined> {
  const [first] = models;
  if (first === undefined) return undefined;
  const format = stated ?? (await formatByContent(first)) ?? formatByName(first) ?? 'csv';
  if (format !== 'csv') return async (file) => (await formatByContent(file)) === format;
  const headers = new Set<string>();
  for (const model of models) headers.add(await firstLine(model));
  headers.delete('');
  return async (file) => headers.has(await firstLine(file));
}
