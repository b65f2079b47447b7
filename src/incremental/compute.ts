import { mkdtempSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { generate } from '../compiler/generate.js';
import { convertColumns } from '../engines/duckdb/convert.js';
import { parquetValue } from '../engines/duckdb/parquet-values.js';
import { literalPath } from '../engines/paths.js';
import { cast, column } from '../expression/build.js';
import { PERIODS } from '../functions/scalars/periods.js';
import { copyToFile, parquetOptions } from '../output/copy.js';
import type { SharedAnchor } from '../resolve/model.js';
import { gatherStatistics } from '../run/statistics.js';
import { sweepModel } from '../run/sweep-model.js';
import { readerCall } from '../sources/reader-sql.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import { UTC } from '../time/zone.js';
import type { Backfill } from './context.js';
import type { Days } from './days.js';
import { print } from './expressions.js';
import { MANIFEST_VERSION } from './folder/manifest.js';
import { nameOfDay, UNPARTITIONED } from './folder/partition-files.js';
import type { Draft, ManifestHeader, FolderWriter } from './folder/writer.js';
import { withAnchor } from './layout.js';
import type { Work } from './plan-work.js';
import type { Schedule } from './schedules/schedule.js';
import { isAltered } from './stamps.js';

export interface Outcome {
  readonly computed: string[];
  /** Whether an input file was rewritten or removed under the run. */
  readonly inputChanged: boolean;
}

/** Nothing in the folder changes until the first query has succeeded. */
export async function computePartitions(
  backfill: Backfill,
  { times }: Schedule,
  work: Work,
  writer: FolderWriter,
  drafts: string,
): Promise<Outcome> {
  const { inputs, sources } = backfill;
  const computed: string[] = [];
  let inputChanged = false;
  const header = (): ManifestHeader => ({
    version: MANIFEST_VERSION,
    spec: backfill.fingerprint,
    times: times && [...times],
    inputs,
    events: inputChanged ? [] : work.events,
  });
  const planned = work.batches.flatMap(({ names }) => names);
  for (const batch of work.batches) {
    const finished = await writeDrafts(backfill, drafts, batch.anchor, batch.days);
    const found = finished.map(({ name }) => name);
    const empty = batch.names.filter((name) => !found.includes(name)).map((name) => ({ name, rows: 0 }));
    inputChanged ||= isAltered(sources);
    writer.open(header(), work.current, [...planned, ...found]);
    for (const draft of [...finished, ...empty]) writer.place(draft, inputChanged ? null : batch.digestOf(draft.name));
    if (batch !== work.batches.at(-1)) writer.save(header(), false);
    computed.push(...new Set([...batch.names, ...found]));
  }
  if (work.batches.length === 0) inputChanged = isAltered(sources);
  writer.open(header(), work.current, []);
  writer.save(header(), !inputChanged);
  return { computed, inputChanged };
}

/** Computes an anchor's rows, or those on some days, into a file for each partition that has any. */
async function writeDrafts(backfill: Backfill, drafts: string, anchor: SharedAnchor, days?: Days): Promise<Draft[]> {
  const { session, layout, options } = backfill;
  const model = withAnchor(backfill.model, layout, anchor);
  const statisticsOf = await gatherStatistics(session, { ...backfill.prepared, model }, { ...options, sweeps: true });
  const planning = { plan: options.plan, sort: false, statisticsOf };
  const swept = await sweepModel(session, model, planning);
  const written = await writeRows(backfill, swept?.sql ?? generate(model, planning).sql, drafts, anchor, days);
  await swept?.release();
  return written;
}

async function writeRows(
  backfill: Backfill,
  sql: string,
  drafts: string,
  anchor: SharedAnchor,
  days?: Days,
): Promise<Draft[]> {
  const { session, layout, partitionColumn } = backfill;
  const home = mkdtempSync(path.join(drafts, 'rows-'));
  if (!layout.partitioned) {
    const file = path.join(home, 'all.tmp');
    return [
      { name: UNPARTITIONED, file, rows: (await copyToFile(session, sql, file, { format: 'parquet' })).rowCount },
    ];
  }
  const day = quoteName(partitionColumn);
  const kept = days ? ` WHERE ${day} BETWEEN ${days.first} AND ${days.last}` : '';
  const rows = `SELECT *, ${dateOf(anchor)} - DATE '1970-01-01' AS ${day} FROM (${convertColumns(sql, backfill.columns, parquetValue)})`;
  // With another extension, no glob over the folder takes a draft for data.
  const settings = `${parquetOptions(backfill.columns)}, PARTITION_BY (${day}), FILE_EXTENSION 'tmp', RETURN_STATS`;
  const written = await session.query(`COPY (SELECT * FROM (${rows})${kept}) TO ${quoteText(home)} (${settings})`, {
    progress: true,
  });
  const counts = new Map<string, number>();
  for (const { filename, count } of written) {
    const name = path.basename(path.dirname(String(filename)));
    counts.set(name, (counts.get(name) ?? 0) + Number(count));
  }
  const finished: Draft[] = [];
  for (const [name, count] of counts) {
    const file = await oneFileOf(backfill, path.join(home, name));
    finished.push({ name: nameOfDay(partitionColumn, Number(name.split('=')[1])), rows: count, file });
  }
  return finished.sort((a, b) => (a.name < b.name ? -1 : 1));
}

function dateOf({ kind, column: name }: SharedAnchor): string {
  const start =
    kind === 'panel' ? PERIODS.smvTimeToTimestamp?.lower({ zone: UTC, names: [] }, column(name)) : undefined;
  return print(cast(start ?? column(name), 'DATE'));
}

/** With many partitions open, DuckDB starts further files in each. Only a single file can be replaced at a stroke. */
async function oneFileOf({ session, columns }: Backfill, folder: string): Promise<string> {
  const files = readdirSync(folder).map((name) => path.join(folder, name));
  if (files.length === 1) return files.join();
  const merged = `${folder}.tmp`;
  const reader = readerCall('read_parquet', files.map(literalPath), ['hive_partitioning = false']);
  await session.execute(`COPY (FROM ${reader}) TO ${quoteText(merged)} (${parquetOptions(columns)})`);
  return merged;
}
