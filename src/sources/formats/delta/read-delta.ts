import { unescape } from 'node:querystring';
import { fail } from '../../../diagnostics/windrow-error.js';
import { type ColumnType, parseType } from '../../../engines/duckdb/column-type.js';
import type { TableLayout, TablePart } from '../../../engines/engine.js';
import { literalPath, partitionFolders } from '../../../engines/paths.js';
import type { Column } from '../../../spec/source-request.js';
import { quoteName, quoteText } from '../../../sql/dialects/duckdb/quoting.js';
import { nameFiles } from '../../failures.js';
import { type Inspection, type LiveFile, type ReadResult, sameName, type Snapshot, ZONED } from '../../inspection.js';
import { readerCall, runsOf, selectFrom, subquery, typeMap, unionByName } from '../../reader-sql.js';
import { readTyped } from '../../typed-relation.js';
import { describeFiles, INT96, readParquet, wideningOf } from '../parquet.js';

const NULL_FOLDER = '__HIVE_DEFAULT_PARTITION__';

/** Reads the live files of the source's tables, and any plain Parquet files beside them. */
export async function readDelta(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const { snapshots, request } = inspection;
  if (snapshots.length === 0)
    fail('unreadable_source', `There is no \`_delta_log\` above ${nameFiles(files)}.`, 'Leave out `format`.');
  if (inspection.options.partitions === false && snapshots.some(isPartitioned)) {
    inspection.warnings.add(
      '`partitions: false` does nothing to a Delta table, whose partition columns come from its log. To leave one out, use `drop`.',
    );
  }
  const tables = [];
  for (const snapshot of snapshots) tables.push(await readTable(inspection, snapshot));
  const live = new Set(snapshots.flatMap((snapshot) => snapshot.files.map(({ file }) => file)));
  const plain = files.filter((file) => !live.has(file));
  const subject = snapshots.map(({ root }) => root).join(' and ');
  const [only] = tables;
  if (only && tables.length === 1 && plain.length === 0) {
    return { ...(await readTyped(inspection, only.from, subject)), table: only.table };
  }
  const inputs = tables.map(({ from, table }) => ({ from, columns: table.columns }));
  if (plain.length > 0) {
    const { columns, relation } = await readParquet(inspection, plain);
    inputs.push({ columns, from: relation.kind === 'from' ? relation.sql : subquery(relation.sql) });
  }
  const widen = wideningOf(
    inputs.flatMap(({ columns }) => columns),
    request,
  );
  const selects = inputs.map(({ columns, from }) =>
    selectFrom(
      columns.map((column) => named(widen(column), column)),
      from,
    ),
  );
  return readTyped(inspection, subquery(unionByName(selects)), subject);
}

function isPartitioned({ files }: Snapshot): boolean {
  return files.some(({ partition }) => Object.keys(partition).length > 0);
}

function named(sql: string | undefined, { name }: Column): string {
  return sql === undefined || sql === quoteName(name) ? quoteName(name) : `${sql} AS ${quoteName(name)}`;
}

async function readTable(
  inspection: Inspection,
  { files, columns: logged }: Snapshot,
): Promise<{ from: string; table: TableLayout }> {
  const nulls = selectFrom(
    logged.map((column) => named(`CAST(NULL AS ${column.type})`, column)),
    '(SELECT 1)',
    'false',
  );
  // DuckDB's own spelling of the types can be compared with that of the files.
  const columns = await inspection.session.describe(nulls);
  if (files.length === 0) return { from: subquery(nulls), table: { columns, parts: [] } };
  const described = await describeFiles(
    inspection,
    files.map(({ file }) => file),
  );
  const all = files.map((live, at) => {
    const { columns: own = [], oldTimes = [] } = described[at] ?? {};
    const stored = own.map(({ name, type }) => ({ name, type: oldTimes.includes(name) ? INT96 : type }));
    return { ...live, stored, inFolders: foldersTellPartition(live) };
  });
  const runs = runsOf(all, ({ stored, inFolders, partition }) => [stored, inFolders || partition]);
  const selects = runs.map((run) => {
    const [{ stored, inFolders, partition }] = run;
    const keys = Object.keys(partition);
    const hiveTypes = `hive_types = ${typeMap(keys.map((name) => ({ name, type: 'VARCHAR' })))}`;
    const settings = inFolders ? ['hive_partitioning = true', hiveTypes] : ['hive_partitioning = false'];
    const valueOf = ({ name, type }: Column): string => {
      const key = keys.find((one) => sameName(one, name));
      if (key === undefined)
        return conformed(
          stored.find((one) => sameName(one.name, name)),
          type,
        );
      if (!inFolders)
        return fromText(typeof partition[key] === 'string' ? quoteText(partition[key]) : 'CAST(NULL AS VARCHAR)', type);
      const hasNull = run.some((one) => one.partition[key] === null);
      return fromText(hasNull ? `nullif(${quoteName(key)}, '${NULL_FOLDER}')` : quoteName(key), type);
    };
    const from = readerCall(
      'read_parquet',
      run.map(({ file }) => literalPath(file)),
      settings,
    );
    return selectFrom(
      columns.map((column) => named(valueOf(column), column)),
      from,
    );
  });
  const parts = runsOf(all, ({ stored, partition }) => [stored, partition]).map((run): TablePart => ({
    files: run.map(({ file }) => file),
    stored: run[0].stored,
    partition: run[0].partition,
  }));
  return { from: subquery(selects.join('\nUNION ALL\n')), table: { columns, parts } };
}

/** Only the log is sure to be right. Where the folders' names agree with it, one reader call serves many partitions. */
function foldersTellPartition({ file, partition }: LiveFile): boolean {
  const folders = partitionFolders(file);
  const values = Object.entries(partition);
  const agrees = ([key, value]: [string, string | null], at: number): boolean =>
    folders[at]?.startsWith(`${key}=`) === true &&
    unescape(folders[at]) === `${key}=${value ?? NULL_FOLDER}` &&
    !/^(null|__HIVE_DEFAULT_PARTITION__)$/i.test(value ?? '');
  return values.length > 0 && folders.length === values.length && values.every(agrees);
}

function fromText(text: string, type: string): string {
  if (type === ZONED) return `timezone('UTC', CAST(${text} AS TIMESTAMP))`;
  return type === 'VARCHAR' ? text : type === 'BLOB' ? `encode(${text})` : `CAST(${text} AS ${type})`;
}

/** A file may be older than a column, or than its wider type. */
function conformed(stored: Column | undefined, type: string): string {
  if (!stored) return `CAST(NULL AS ${type})`;
  const own = stored.type === INT96 ? 'TIMESTAMP' : stored.type;
  if (own === type) return quoteName(stored.name);
  const value = type.includes(ZONED)
    ? inUtc(quoteName(stored.name), parseType(own), parseType(type))
    : quoteName(stored.name);
  return type === ZONED ? value : `CAST(${value} AS ${type})`;
}

/** Delta's `timestamp` is a time in UTC even where a file does not say so. A cast would take it in the session's zone. */
function inUtc(value: string, from: ColumnType, to: ColumnType): string {
  if (from.kind === 'scalar' && to.kind === 'scalar') {
    return to.name === ZONED && from.name !== ZONED ? `timezone('UTC', CAST(${value} AS TIMESTAMP))` : value;
  }
  const each = (list: string, item: ColumnType, wanted: ColumnType): string =>
    `list_transform(${list}, lambda item: ${inUtc('item', item, wanted)})`;
  if (from.kind === 'list' && to.kind === 'list') return each(value, from.item, to.item);
  if (from.kind === 'map' && to.kind === 'map') {
    return `map(${each(`map_keys(${value})`, from.key, to.key)}, ${each(`map_values(${value})`, from.value, to.value)})`;
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return value;
  const fields = from.fields.map(({ name, type }) => {
    const wanted = to.fields.find((field) => sameName(field.name, name))?.type ?? type;
    return `${quoteName(name)} := ${inUtc(`struct_extract(${value}, ${quoteText(name)})`, type, wanted)}`;
  });
  return `CASE WHEN ${value} IS NOT NULL THEN struct_pack(${fields.join(', ')}) END`;
}
