// Reads the folder in which live features keep the rows that they were given. docs/live.md has the format.
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { literalPath } from '../engines/paths.js';
import type { Column, Source } from '../spec/source-request.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import { readerCall, unionByName } from './reader-sql.js';

export const STATE_MANIFEST = '_windrow.live.json';
export const STATE_VERSION = 1;

const MANIFEST = z.object({
  version: z.literal(STATE_VERSION),
  columns: z.array(z.object({ name: z.string(), type: z.string() })).min(1),
  /** The time of each segment's latest row, in microseconds, as found by the query with this digest. */
  times: z.object({ digest: z.string(), latest: z.record(z.string(), z.number()) }).optional(),
});

export type StateManifest = z.infer<typeof MANIFEST>;

export interface State {
  readonly manifest: StateManifest;
  /** Parquet files, oldest first. */
  readonly segments: readonly string[];
  /** The file that takes new rows, which need not exist yet, and its whole lines. */
  readonly log: string;
  readonly lines: Buffer;
}

export function isStateFolder(location: string): boolean {
  return existsSync(path.join(location, STATE_MANIFEST));
}

/** Parts a source's state folders from the rest of it. */
export function splitStates(source: Source): { states: string[]; others: Source } {
  if (source.kind !== 'files') return { states: [], others: source };
  const states = [...new Set(source.paths.filter(isStateFolder).map((folder) => path.resolve(folder)))];
  return { states, others: { ...source, paths: source.paths.filter((one) => !states.includes(path.resolve(one))) } };
}

export function filesOfState(folder: string): string[] {
  return dataNames(folder).map((name) => path.join(folder, name));
}

function dataNames(folder: string): string[] {
  return readdirSync(folder)
    .filter((name) => /^\d{9}\.(parquet|log)$/.test(name))
    .sort();
}

/** A log that a server turns into a segment meanwhile is read as that segment. */
export function readState(folder: string): State {
  const manifest = readManifest(path.join(folder, STATE_MANIFEST));
  const names = dataNames(folder);
  const segments = names.filter((name) => name.endsWith('.parquet'));
  const last = names.at(-1) ?? '0.parquet';
  const log = last.endsWith('.log') ? path.join(folder, last) : logAfter(path.join(folder, last));
  try {
    const lines = last.endsWith('.log') ? wholeLines(log) : Buffer.alloc(0);
    return { manifest, segments: segments.map((name) => path.join(folder, name)), log, lines };
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT' || !existsSync(segmentOf(log))) throw error;
    return readState(folder);
  }
}

export function segmentOf(log: string): string {
  return log.replace(/log$/, 'parquet');
}

export function logAfter(file: string): string {
  return path.join(path.dirname(file), `${String(parseInt(path.basename(file), 10) + 1).padStart(9, '0')}.log`);
}

function readManifest(file: string): StateManifest {
  const json = parsed(readFileSync(file)) as { version?: unknown } | undefined;
  if (typeof json?.version === 'number' && json.version > STATE_VERSION)
    fail('unreadable_source', `${file} has version ${json.version}, from a newer Windrow.`, 'Upgrade Windrow.');
  return MANIFEST.safeParse(json).data ?? fail('unreadable_source', `${file} is damaged.`, 'Restore it from a backup.');
}

/** The last write may have been cut short, and was then never acknowledged. Any earlier line must be whole. */
function wholeLines(log: string): Buffer {
  const bytes = readFileSync(log);
  let [whole, firstBroken] = [0, 0];
  for (let start = 0, line = 1, end; (end = bytes.indexOf('\n', start)) >= 0; start = end + 1, line++) {
    if (!Array.isArray(parsed(bytes.subarray(start, end)))) firstBroken ||= line;
    else if (firstBroken === 0) whole = end + 1;
    else
      fail(
        'unreadable_source',
        `Line ${firstBroken} of ${log} is damaged.`,
        'Repair that line, or remove it and lose its rows.',
      );
  }
  return bytes.subarray(0, whole);
}

function parsed(bytes: Buffer): unknown {
  try {
    return JSON.parse(bytes.toString());
  } catch {
    return undefined;
  }
}

/** A query for the rows of some segments, and then those of some lines, which it reads from a copy. */
export function stateQuery(session: Session, { manifest, segments, lines }: Omit<State, 'log'>): string {
  const { columns } = manifest;
  const none = `SELECT ${columns.map(({ name, type }) => `CAST(NULL AS ${type}) AS ${quoteName(name)}`).join(', ')} WHERE false`;
  const settings = ['union_by_name = true', 'hive_partitioning = false'];
  const parts =
    segments.length > 0 ? [`SELECT * FROM ${readerCall('read_parquet', segments.map(literalPath), settings)}`] : [];
  if (lines.length > 0) {
    const copy = path.join(mkdtempSync(path.join(session.scratchFolder(), 'state-')), 'lines');
    writeFileSync(copy, lines);
    parts.push(linesQuery(copy, columns));
  }
  return selectColumns(columns, unionByName([none, ...parts]));
}

export function linesQuery(file: string, columns: readonly Column[]): string {
  const type = `STRUCT(${columns.map(({ name, type }) => `${quoteName(name)} ${type}`).join(', ')})[]`;
  const lines = `SELECT unnest(string_split(rtrim(content, chr(10)), chr(10))) AS line FROM read_text(${quoteText(literalPath(file))})`;
  return `SELECT unnest(from_json_strict(line, ${quoteText(JSON.stringify(type))}), max_depth := 2) FROM (${lines})`;
}

function selectColumns(columns: readonly Column[], query: string): string {
  const items = columns.map(({ name, type }) => `CAST(${quoteName(name)} AS ${type}) AS ${quoteName(name)}`);
  return `SELECT ${items.join(', ')} FROM (\n${query}\n)`;
}
