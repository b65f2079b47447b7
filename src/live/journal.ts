import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import path from 'node:path';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { writeFailure } from '../engines/write-failure.js';
import { copyToFile } from '../output/copy.js';
import { moveDurably, syncFolder } from '../output/durable.js';
import {
  convertedValue,
  isStateFolder,
  linesQuery,
  logAfter,
  readState,
  segmentOf,
  STATE_MANIFEST,
  STATE_VERSION,
  type StateManifest,
  stateQuery,
} from '../sources/live-state.js';
import type { Column } from '../spec/source-request.js';
import { quoteName } from '../sql/dialects/duckdb/quoting.js';
import { UTC } from '../time/zone.js';
import type { CheckedRow } from './check-rows.js';

/** A restart reads the whole log, so past this size it becomes a Parquet segment. */
const LOG_BYTES = 4 * 2 ** 20;
const NO_LINES = Buffer.alloc(0);

export interface JournalPlace {
  readonly session: Session;
  readonly folder: string;
  /** A folder on the same disk, for files that are not yet whole. */
  readonly drafts: string;
  readonly columns: readonly Column[];
  /** That of the times which have none. */
  readonly zone: string;
  /** Finds the latest time among a query's rows. Where it cannot, every restart reads them. */
  readonly timing?: { readonly digest: string; latestIn(rows: string): Promise<number | undefined> };
}

/** Keeps the rows that were added to one source: the latest in a log with a line for each call, the rest in segments. */
export class Journal {
  private file?: FileHandle;
  private size: number;
  private sealAt = LOG_BYTES;
  private manifest: StateManifest;
  private log: string;
  private readonly segments: string[];
  /** The log's lines when it was opened. */
  private lines: Buffer;

  private constructor(private readonly place: JournalPlace) {
    const state = readState(place.folder);
    ({ manifest: this.manifest, log: this.log, lines: this.lines } = state);
    this.segments = [...state.segments];
    this.size = this.lines.length;
  }

  static async open(place: JournalPlace): Promise<Journal> {
    const { folder, columns } = place;
    let journal: Journal | undefined;
    try {
      if (!isStateFolder(folder)) {
        mkdirSync(folder, { recursive: true });
        for (const parent of ['..', '../..']) syncFolder(path.join(folder, parent));
        writeManifest(place, { version: STATE_VERSION, columns: [...columns] });
      }
      journal = new Journal(place);
      await journal.recover();
      return journal;
    } catch (error) {
      await journal?.close();
      throw writeFailure(folder, error);
    }
  }

  /** A query for the rows that were there at the start, less the segments that end before `from`. */
  rowsSince(from: number): string {
    return this.query(from, this.lines);
  }

  /** Likewise for the rows that are there now. It holds until the next `append`. */
  currentRows(from: number): string {
    const sealed = this.query(from, NO_LINES);
    return this.size === 0 ? sealed : `${sealed} UNION ALL ${linesQuery(this.log, this.manifest.columns)}`;
  }

  private query(from: number, lines: Buffer): string {
    const { manifest } = this;
    const segments = this.segments.filter((file) => (manifest.times?.latest[path.basename(file)] ?? Infinity) >= from);
    return stateQuery(this.place.session, { manifest, segments, lines });
  }

  /** A query for the last rows to arrive. */
  recentRows(): string {
    return stateQuery(this.place.session, {
      manifest: this.manifest,
      segments: this.segments.slice(-1),
      lines: this.lines,
    });
  }

  /** The rows are on disk when this returns. If it throws, none of them is. */
  async append(rows: readonly CheckedRow[]): Promise<void> {
    const { columns } = this.manifest;
    const objects = rows.map((row) => Object.fromEntries(columns.map(({ name }, at) => [name, row[at] ?? null])));
    const line = Buffer.from(`${JSON.stringify(objects)}\n`);
    try {
      const file = await this.opened();
      await file.appendFile(line);
      await file.datasync();
    } catch (error) {
      // Opening the log again cuts off what was written. Should that fail too, the next call tries it first.
      await this.close()
        .then(() => this.opened())
        .catch(() => undefined);
      throw writeFailure(this.log, error);
    }
    this.size += line.length;
    // The rows are safe in the log whether or not this works.
    if (this.size >= this.sealAt) await this.seal().catch(() => (this.sealAt = this.size + LOG_BYTES));
  }

  async close(): Promise<void> {
    const { file } = this;
    this.file = undefined;
    await file?.close();
  }

  private async opened(): Promise<FileHandle> {
    if (this.file) return this.file;
    const file = await open(this.log, 'a');
    try {
      await file.truncate(this.size);
      await file.sync();
    } catch (error) {
      await file.close();
      throw error;
    }
    syncFolder(this.place.folder);
    return (this.file = file);
  }

  private async recover(): Promise<void> {
    // A kill may have come between writing a segment and removing its log.
    for (const segment of this.segments.slice(-1)) rmSync(segment.replace(/parquet$/, 'log'), { force: true });
    await this.opened();
    // Numbers start again in a folder whose rows were all deleted.
    if (this.manifest.earlier && this.segments.length === 0)
      this.manifest = writeManifest(this.place, { ...this.manifest, earlier: undefined });
    if (JSON.stringify(this.manifest.columns) !== JSON.stringify(this.place.columns)) await this.takeNewColumns();
    await this.noteTimes();
  }

  /** The source may gain columns or widen their types, but no stored value may change or go. */
  private async takeNewColumns(): Promise<void> {
    const { session, folder, columns, zone } = this.place;
    if (this.size > 0) await this.seal();
    const stored = this.rowsSince(-Infinity);
    for (const { name, type } of this.manifest.columns) {
      const now = columns.find((one) => one.name.toLowerCase() === name.toLowerCase());
      if (now?.type === type) continue;
      const value = quoteName(name);
      const kept =
        now && !movesNestedTimes(type, now.type, zone)
          ? `TRY(${convertedValue(convertedValue(value, type, now.type, zone), now.type, type, zone)})`
          : 'NULL';
      const [lost] = await session.query(`SELECT 1 FROM (${stored}) WHERE ${kept} IS DISTINCT FROM ${value} LIMIT 1`);
      if (!lost) continue;
      fail(
        'invalid_data',
        `${folder} holds ${type} values in \`${name}\`, and the source ${now ? `now has ${now.type} there` : 'has no such column'}.`,
        "Restore the source's column, or add the folder to `source` and start with a new one.",
      );
    }
    const { earlier = [], columns: before } = this.manifest;
    const change = this.segments
      .slice(-1)
      .map((last) => ({ until: path.basename(last), columns: before, timezone: zone }));
    this.manifest = writeManifest(this.place, {
      version: STATE_VERSION,
      columns: [...columns],
      earlier: [...earlier, ...change],
    });
  }

  private async seal(): Promise<void> {
    const { session, drafts } = this.place;
    const [log, draft] = [this.log, path.join(drafts, 'segment')];
    try {
      await copyToFile(session, linesQuery(log, this.manifest.columns), draft, { format: 'parquet' });
      moveDurably(draft, segmentOf(log));
    } finally {
      rmSync(draft, { force: true });
    }
    this.segments.push(segmentOf(log));
    [this.log, this.lines, this.size, this.sealAt] = [logAfter(log), NO_LINES, 0, LOG_BYTES];
    await this.close();
    rmSync(log);
    await this.opened();
    await this.noteTimes();
  }

  private async noteTimes(): Promise<void> {
    const { session, timing } = this.place;
    const { manifest } = this;
    const noted = manifest.times?.digest === timing?.digest ? (manifest.times?.latest ?? {}) : {};
    const latest: Record<string, number> = {};
    for (const segment of this.segments) {
      const name = path.basename(segment);
      const time =
        noted[name] ??
        (await timing?.latestIn(stateQuery(session, { manifest, segments: [segment], lines: NO_LINES })));
      if (time !== undefined) latest[name] = time;
    }
    const times = timing && this.segments.length > 0 ? { digest: timing.digest, latest } : undefined;
    if (JSON.stringify(times) !== JSON.stringify(manifest.times))
      this.manifest = writeManifest(this.place, { ...manifest, times });
  }
}

/** Inside a list or a struct, a cast would take a time that gains or loses its zone to be in UTC. */
function movesNestedTimes(from: string, to: string, zone: string): boolean {
  const times = (type: string): string => type.match(/\b(DATE|TIMESTAMP)|TIME ZONE/g)?.join() ?? '';
  return zone !== UTC && /[([]/.test(from) && `${from}${to}`.includes('TIME ZONE') && times(from) !== times(to);
}

function writeManifest({ folder, drafts }: JournalPlace, manifest: StateManifest): StateManifest {
  const draft = path.join(drafts, 'manifest');
  writeFileSync(draft, `${JSON.stringify(manifest, null, 2)}\n`);
  moveDurably(draft, path.join(folder, STATE_MANIFEST));
  return manifest;
}
