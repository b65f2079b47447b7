import { readdirSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { z } from 'zod';
import { fail } from '../../../diagnostics/windrow-error.js';
import type { Session } from '../../../engines/duckdb/session.js';
import { literalPath } from '../../../engines/paths.js';
import type { Column } from '../../../spec/source-request.js';
import { quoteText } from '../../../sql/dialects/duckdb/quoting.js';
import { ELSEWHERE, whileReading } from '../../failures.js';
import type { LiveFile, Snapshot } from '../../inspection.js';
import { readerCall } from '../../reader-sql.js';
import { columnsOf } from './schema.js';

// The log's format: https://github.com/delta-io/delta/blob/master/PROTOCOL.md

const texts = z.record(z.string(), z.string().nullable()).nullish();
const fileAction = z.object({
  path: z.string(),
  partitionValues: texts,
  modificationTime: z.number().nullish(),
  deletionVector: z.unknown().optional(),
});
const actionSchema = z.object({
  protocol: z.object({ minReaderVersion: z.number(), readerFeatures: z.array(z.string()).nullish() }).nullish(),
  metaData: z
    .object({
      format: z.object({ provider: z.string().nullish() }).nullish(),
      schemaString: z.string(),
      partitionColumns: z.array(z.string()).nullish(),
      configuration: texts,
    })
    .nullish(),
  add: fileAction.nullish(),
  remove: z.object({ path: z.string() }).nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
});
type Action = z.infer<typeof actionSchema>;

/** The same parts, as DuckDB picks them from a checkpoint. A file's statistics would be most of the text. */
const CHECKPOINT_PARTS = JSON.stringify({
  protocol: 'JSON',
  metaData: 'JSON',
  sidecar: 'JSON',
  add: { path: 'VARCHAR', partitionValues: 'JSON', modificationTime: 'BIGINT', deletionVector: 'JSON' },
});

const COMMIT = /^(\d{20})\.json$/;
const CHECKPOINT = /^(\d{20})\.checkpoint(?:\.\d{10}\.(\d{10})|\.([\da-f-]{36}))?\.(?:parquet|json)$/i;
const NEWEST_READER = 3;
/** Column mapping is read only while it is off, and a variant is refused where a column has that type. */
const READ_FEATURES =
  /^(timestampNtz|v2Checkpoint|vacuumProtocolCheck|columnMapping|(typeWidening|variantType)(-preview)?)$/i;

/** Replays a table's log up to a version, by default the newest. */
export async function readDeltaLog(session: Session, root: string, wanted: number | undefined): Promise<Snapshot> {
  const { version, checkpoint, commits } = logSegment(root, wanted);
  const state: Pick<Action, 'protocol' | 'metaData'> = {};
  const live = new Map<string, z.infer<typeof fileAction>>();
  const apply = (actions: readonly Action[]): void => {
    // A commit's actions have no order, and one may remove a file and add it again with another deletion vector.
    for (const { remove } of actions) if (remove) live.delete(pathOf(root, remove.path));
    for (const { protocol, metaData, add } of actions) {
      state.protocol = protocol ?? state.protocol;
      state.metaData = metaData ?? state.metaData;
      if (add) live.set(pathOf(root, add.path), add);
    }
  };
  const sidecars = path.join(root, '_delta_log', '_sidecars');
  // The loop goes on to the sidecar files that it appends.
  for (const file of checkpoint) {
    const actions = await actionsIn(session, file);
    checkpoint.push(...actions.flatMap(({ sidecar }) => (sidecar ? pathOf(sidecars, sidecar.path) : [])));
    apply(actions.filter(({ remove }) => !remove));
  }
  for (const file of commits) apply(await actionsIn(session, file));
  const columns = checkReadable(
    root,
    state,
    [...live.values()].some(({ deletionVector }) => deletionVector),
  );
  const partitionColumns = state.metaData?.partitionColumns ?? [];
  // Rows come in the order of writing, whether or not a checkpoint has shuffled the log.
  const files = [...live]
    .sort(([a, one], [b, other]) => (one.modificationTime ?? 0) - (other.modificationTime ?? 0) || (a < b ? -1 : 1))
    .map(([file, { partitionValues }]): LiveFile => {
      const values = partitionColumns.map((name) => [name, partitionValues?.[name] || null] as const);
      return { file, partition: Object.fromEntries(values) };
    });
  return { root, version, columns, files };
}

/** The newest whole checkpoint at or before the version, and the commits after it. */
function logSegment(
  root: string,
  wanted: number | undefined,
): { version: number; checkpoint: string[]; commits: string[] } {
  const folder = path.join(root, '_delta_log');
  const commits = new Map<number, string>();
  const checkpoints = new Map<string, { version: number; parts: number; files: string[] }>();
  for (const name of readdirSync(folder).sort()) {
    if (COMMIT.test(name)) commits.set(parseInt(name, 10), path.join(folder, name));
    const [, version, parts = '1', id = ''] = CHECKPOINT.exec(name) ?? [];
    if (version === undefined) continue;
    const key = [version, parts, id].join();
    const files = [...(checkpoints.get(key)?.files ?? []), path.join(folder, name)];
    checkpoints.set(key, { version: Number(version), parts: Number(parts), files });
  }
  const whole = [...checkpoints.values()].filter(({ parts, files }) => files.length === parts);
  const newest = Math.max([...commits.keys()].at(-1) ?? -1, whole.at(-1)?.version ?? -1);
  const version = wanted ?? newest;
  if (newest < 0) fail('unreadable_source', `The log of the Delta table ${root} holds no commit.`);
  if (version > newest)
    fail('invalid_data', `The Delta table ${root} has no version ${version}. Its newest is ${newest}.`);
  const start = whole.findLast((one) => one.version <= version);
  const after: string[] = [];
  for (let next = (start?.version ?? -1) + 1; next <= version; next++) {
    const message = `Version ${version} of the Delta table ${root} cannot be read, as its log lacks the commit ${next}.`;
    after.push(
      commits.get(next) ??
        fail(
          'invalid_data',
          message,
          'Old commits are cleaned up in time. If this is a copy, copy all of `_delta_log`.',
        ),
    );
  }
  return { version, checkpoint: start?.files ?? [], commits: after };
}

function actionsIn(session: Session, file: string): Promise<Action[]> {
  return whileReading(file, async () => {
    const lines = file.endsWith('.json')
      ? (await readFile(file, 'utf8')).split('\n')
      : await linesOfCheckpoint(session, file);
    const actions = lines
      .filter((line) => line.trim() !== '')
      .map((line) => actionSchema.safeParse(JSON.parse(line)).data);
    if (actions.length === 0 && COMMIT.test(path.basename(file))) throw new Error('the commit is empty.');
    if (!actions.every((action) => action !== undefined))
      throw new Error('an action lacks a part that Delta requires.');
    return actions;
  });
}

async function linesOfCheckpoint(session: Session, file: string): Promise<string[]> {
  const rows = await session.query(`
    SELECT CAST(to_json(json_transform(to_json(action), ${quoteText(CHECKPOINT_PARTS)})) AS VARCHAR) AS line
    FROM ${readerCall('read_parquet', [literalPath(file)], ['hive_partitioning = false'])} AS action`);
  return rows.map(({ line }) => String(line));
}

/** The log names a file by a URI, which is usually relative. */
function pathOf(folder: string, uri: string): string {
  if (uri.startsWith('file:')) return fileURLToPath(uri);
  return /^[a-z][a-z\d+.-]+:\//i.test(uri) ? uri : path.resolve(folder, decodeURIComponent(uri));
}

function checkReadable(root: string, { protocol, metaData }: Action, hasDeletionVectors: boolean): Column[] {
  if (!protocol || !metaData)
    fail('unreadable_source', `The log of the Delta table ${root} lacks its protocol or its schema.`);
  const { minReaderVersion, readerFeatures } = protocol;
  const provider = metaData.format?.provider ?? 'parquet';
  const unread = new Set([
    ...(readerFeatures ?? []).filter((feature) => !READ_FEATURES.test(feature)),
    ...(hasDeletionVectors ? ['deletionVectors'] : []),
    ...((metaData.configuration?.['delta.columnMapping.mode'] ?? 'none') !== 'none' ? ['columnMapping'] : []),
  ]);
  const uses = [
    ...[...unread].map((feature) => `${feature.replace(/[A-Z]/g, ' $&').toLowerCase()} (\`${feature}\`)`),
    ...(minReaderVersion > NEWEST_READER ? [`reader version ${minReaderVersion}`] : []),
    ...(provider === 'parquet' ? [] : [`${provider} files`]),
  ];
  if (uses.length > 0)
    fail(
      'unreadable_source',
      `The Delta table ${root} uses ${uses.join(' and ')}, which Windrow does not read.`,
      ELSEWHERE,
    );
  return columnsOf(root, metaData.schemaString);
}
