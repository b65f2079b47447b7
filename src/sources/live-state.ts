// Reads the folder in which live features keep the rows that they were given. docs/live.md has the format.
import { existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { literalPath } from '../engines/paths.js';
import type { Column, Source } from '../spec/source-request.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import { changeType } from './columns/times.js';
import { sameName, ZONED } from './inspection.js';
import { readerCall, unionByName } from './reader-sql.js';

export const STATE_MANIFEST = '_windrow.live.json';
export const STATE_VERSION = 1;

const COLUMNS = z.array(z.object({ name: z.string(), type: z.string() })).min(1);

const MANIFEST = z.object({
  version: z.literal(STATE_VERSION),
  columns: COLUMNS,
  /** The columns before each change, oldest first: the last segment that has them, and the zone of their times. */
  earlier: z.array(z.object({ until: z.string(), columns: COLUMNS, timezone: z.string() })).optional(),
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

/** A last write that was cut short, or has gaps of zeros, was never acknowledged. Any other line must be whole. */
function wholeLines(log: string): Buffer {
  const bytes = readFileSync(log);
  let start = 0;
  for (let line = 1, end; (end = bytes.indexOf('\n', start)) >= 0; start = end + 1, line++) {
    const text = bytes.subarray(start, end);
    if (Array.isArray(parsed(text))) continue;
    if (end === bytes.length - 1 && text.includes(0)) break;
    fail(
      'unreadable_source',
      `Line ${line} of ${log} is damaged.`,
      'Repair that line, or remove it and lose its rows.',
    );
  }
  return bytes.subarray(0, start);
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
  const { columns, earlier = [] } = manifest;
  let [parts, later] = [[] as string[], segments];
  for (const [at, { until, columns: then, timezone }] of earlier.entries()) {
    const own = later.filter((file) => path.basename(file) <= until);
    const rows = selectColumns(then, [...parts, ...segmentsQuery(own)]);
    [parts, later] = [[converted(rows, then, earlier[at + 1]?.columns ?? columns, timezone)], later.slice(own.length)];
  }
  parts.push(...segmentsQuery(later));
  if (lines.length > 0) {
    const copy = path.join(mkdtempSync(path.join(session.scratchFolder(), 'state-')), 'lines');
    writeFileSync(copy, lines);
    parts.push(linesQuery(copy, columns));
  }
  return selectColumns(columns, parts);
}

function segmentsQuery(segments: readonly string[]): string[] {
  const settings = ['union_by_name = true', 'hive_partitioning = false'];
  return segments.length > 0
    ? [`SELECT * FROM ${readerCall('read_parquet', segments.map(literalPath), settings)}`]
    : [];
}

export function linesQuery(file: string, columns: readonly Column[]): string {
  const type = `STRUCT(${columns.map(({ name, type }) => `${quoteName(name)} ${type}`).join(', ')})[]`;
  const lines = `SELECT unnest(string_split(rtrim(content, chr(10)), chr(10))) AS line FROM read_text(${quoteText(literalPath(file))})`;
  return `SELECT unnest(${fromJson('line', type)}, max_depth := 2) FROM (${lines})`;
}

/** BLOB and JSON values are written as their text, which DuckDB's reader of JSON would take for the value itself. */
export function fromJson(json: string, type: string): string {
  const written = type.replace(/"[^"]*"|'[^']*'|\b(BLOB|JSON)\b(?! )/g, (token, name) => (name ? 'VARCHAR' : token));
  const read = `from_json_strict(${json}, ${quoteText(JSON.stringify(written))})`;
  return written === type ? read : `CAST(${read} AS ${type})`;
}

function selectColumns(columns: readonly Column[], queries: readonly string[]): string {
  const list = (value: (name: string) => string): string =>
    columns.map(({ name, type }) => `CAST(${value(name)} AS ${type}) AS ${quoteName(name)}`).join(', ');
  return `SELECT ${list(quoteName)} FROM (\n${unionByName([`SELECT ${list(() => 'NULL')} WHERE false`, ...queries])}\n)`;
}

/** A value in another type. A time that gains or loses its zone is in `timezone`, where a cast would take UTC. */
export function convertedValue(value: string, from: string, to: string, timezone: string): string {
  const areTimes = [from, to].every((type) => /^(DATE|TIMESTAMP[\w ]*)$/.test(type));
  return areTimes ? changeType(value, from, to, timezone) : `CAST(${value} AS ${to})`;
}

/** Rows with the columns `from`, of which those that are also in `to` have its types. */
function converted(rows: string, from: readonly Column[], to: readonly Column[], timezone: string): string {
  const items = from.map(({ name, type }) => {
    const wanted = to.find((one) => sameName(one.name, name))?.type ?? type;
    return `${convertedValue(quoteName(name), type, wanted, timezone)} AS ${quoteName(name)}`;
  });
  return `SELECT ${items.join(', ')} FROM (\n${rows}\n)`;
}

/** The rows of some queries in turn. As among Parquet files, times without a zone take one where others have it. */
export function stacked(parts: readonly { rows: string; columns: readonly Column[] }[], timezone: string): string {
  const zoned = parts.flatMap(({ columns }) => columns.filter(({ type }) => type === ZONED));
  return unionByName(parts.map(({ rows, columns }) => converted(rows, columns, zoned, timezone)));
}
