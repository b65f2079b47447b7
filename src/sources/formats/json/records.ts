import { statSync } from 'node:fs';
import { fail } from '../../../diagnostics/windrow-error.js';
import { literalPath } from '../../../engines/paths.js';
import type { Column } from '../../../spec/source-request.js';
import { quoteName } from '../../../sql/dialects/duckdb/quoting.js';
import { inferColumns } from '../../columns/infer.js';
import { asRead, checkStatedColumns, selectColumns, uniqueNames } from '../../columns/select.js';
import { nameFiles } from '../../failures.js';
import { expectedNames, type Inspection, optionText, type ReadResult, sameName } from '../../inspection.js';
import { findPartitions } from '../../partitions.js';
import { readerCall, selectFrom, subquery, typeMap } from '../../reader-sql.js';
import { findLine, type TextFile } from '../../text/text-file.js';
import { fieldsToType, withFields } from './struct-fields.js';

export interface JsonFile {
  readonly source: TextFile;
  /** The file itself, or its converted copy. */
  readonly path: string;
}

const NESTED = /^(STRUCT|MAP)\(|\]$/;
const UNQUOTED = /^(U?BIGINT|HUGEINT|DOUBLE|BOOLEAN)$/;
const USUAL_OBJECT_LIMIT = 2 ** 24;
/** Every row is looked at, so that no key is missed, and objects stay structs however their keys vary. */
const DETECTION = [
  'records = true',
  'sample_size = -1',
  'union_by_name = true',
  'field_appearance_threshold = 0',
  'map_inference_threshold = -1',
  "dateformat = 'iso'",
  "timestampformat = 'iso'",
  'hive_partitioning = false',
];

/** Plain values are read as text and typed as in a CSV file, since DuckDB's own guesses drop offsets and digits. */
export async function readRecords(inspection: Inspection, files: readonly JsonFile[]): Promise<ReadResult> {
  const { fields, added, replaced = [], rows } = await findRecords(inspection, files);
  await checkSpellings(files, fields);
  const names = uniqueNames(fields.map(({ name }) => name));
  const named = fields.map(({ name, type }, at) => ({ key: name, name: names[at] ?? name, type }));
  const inner = named.flatMap((column) => fieldsToType(inspection, column)).filter(({ name }) => !names.includes(name));
  checkStatedColumns(inspection, [...names, ...inner.map(({ name }) => name)]);
  const aliases = named.map(({ key, name }) => `${quoteName(key)} AS ${quoteName(name)}`);
  const renaming = selectFrom([...aliases, ...added.map(({ name }) => quoteName(name))], rows);
  const from = named.every(({ key, name }) => key === name) ? rows : subquery(renaming);
  const fromFolders = (name: string): Column | undefined => replaced.find((one) => sameName(one.name, name));
  const flat = [...named, ...inner];
  const pulledOut = inner.map(({ name, sql }) => `${sql} AS ${quoteName(name)}`);
  const flattened = inner.length > 0 ? subquery(selectFrom(['*', ...pulledOut], from)) : from;
  const { columns } = await inferColumns(inspection, {
    from: flattened,
    names: flat.filter(({ name, type }) => !NESTED.test(type) && !fromFolders(name)).map(({ name }) => name),
    quoted: flat.filter(({ type }) => !UNQUOTED.test(type)).map(({ name }) => name),
    numeric: flat.filter(({ type }) => UNQUOTED.test(type)).map(({ name }) => name),
    locate: (column, value) => locate(files, names.includes(column) ? column : column.replace(/.*\./, ''), value),
  });
  const typedFields = columns.filter(({ name }) => !names.includes(name));
  const own = named.map(
    (field) =>
      columns.find(({ name }) => name === field.name) ??
      withFields({ ...field, type: fromFolders(field.name)?.type ?? field.type }, typedFields),
  );
  const result = selectColumns([...own, ...added.map(asRead)], flattened);
  // DuckDB has its own way to spell the type of a struct.
  return inner.length > 0 ? { ...result, columns: await inspection.session.describe(result.relation.sql) } : result;
}

/** The fields of the records as DuckDB detects them, any partition columns, and SQL for both with plain fields as text. */
async function findRecords(
  inspection: Inspection,
  files: readonly JsonFile[],
): Promise<{ fields: readonly Column[]; added: readonly Column[]; replaced?: readonly Column[]; rows: string }> {
  const patterns = files.map(({ path }) => literalPath(path));
  const call = (settings: readonly string[]): string =>
    readerCall('read_json', patterns, [...objectLimit(files), ...settings]);
  const asText = (fields: readonly Column[]): Column[] =>
    fields.map((field) => {
      const inner = fieldsToType(inspection, field).map((one) => ({ ...one, type: 'VARCHAR' }));
      return { name: field.name, type: NESTED.test(field.type) ? withFields(field, inner).type : 'VARCHAR' };
    });
  const top = await inspection.session.describe(`SELECT * FROM ${call(DETECTION)}`);
  const key = recordsKey(inspection, top);
  if (key === undefined) {
    const paths = files.map(({ source }) => source.file);
    const reader = (settings: readonly string[]): string => call([...settings, `columns = ${typeMap(asText(top))}`]);
    const { settings, columns, replaced } = await findPartitions(
      inspection,
      paths,
      top.map(({ name }) => name),
      reader,
    );
    return { fields: top, added: columns, replaced, rows: reader(settings) };
  }
  const unnested = (from: string): string => subquery(`SELECT unnest(${quoteName(key)}, max_depth := 2)\nFROM ${from}`);
  const fields = await inspection.session.describe(`SELECT * FROM ${unnested(call(DETECTION))}`);
  const members = asText(fields).map(({ name, type }) => `${quoteName(name)} ${type}`);
  const list = { name: key, type: `STRUCT(${members.join(', ')})[]` };
  return { fields, added: [], rows: unnested(call([`columns = ${typeMap([list])}`])) };
}

/** Beside a key `id`, DuckDB calls the key `ID` by the name `ID_1`, under which no value would be found. */
async function checkSpellings(files: readonly JsonFile[], fields: readonly Column[]): Promise<void> {
  for (const { name } of fields) {
    const key = name.replace(/_\d+$/, '');
    const twin = fields.find((other) => other.name !== key && sameName(other.name, key));
    if (!twin || key === name) continue;
    const place = await findPlace(files, (line) => line.includes(JSON.stringify(key)));
    const message = `${place}: the key \`${key}\` is spelt \`${twin.name}\` elsewhere.`;
    if (place) fail('ambiguous_data', message, 'Column names ignore case, so spell it one way throughout.');
  }
}

/** A file that is one object has to fit in DuckDB's buffer whole. */
function objectLimit(files: readonly JsonFile[]): string[] {
  const objects = files.filter(({ source: { head } }) => !isArray(head) && !isJsonLines(head));
  const largest = Math.max(0, ...objects.map(({ path }) => statSync(path).size));
  return largest > USUAL_OBJECT_LIMIT ? [`maximum_object_size = ${largest}`] : [];
}

/** Many services wrap their rows: `{"count": 2, "data": [{…}, {…}]}`. */
function recordsKey({ options, request, guesses }: Inspection, top: readonly Column[]): string | undefined {
  const { records } = options;
  if (records !== undefined) return top.find(({ name }) => sameName(name, records))?.name ?? records;
  const [list, ...others] = top.filter(({ type }) => /^STRUCT\(.*\)\[\]$/s.test(type));
  const expected = expectedNames(request);
  const areRows = top.some(({ name }) => expected.some((one) => sameName(one, name)));
  if (!list || others.length > 0 || areRows || (expected.length === 0 && top.length > 1)) return undefined;
  guesses.add(optionText('records', list.name));
  return list.name;
}

async function locate(files: readonly JsonFile[], column: string, value: string): Promise<string> {
  const escaped = (text: string): string =>
    JSON.stringify(text)
      .slice(1, -1)
      .replace(/[^\w\s]/g, '\\$&');
  const pair = new RegExp(`"\\s*${escaped(column)}\\s*"\\s*:\\s*"?\\s*${escaped(value)}\\s*(["},]|$)`);
  return (await findPlace(files, (line) => pair.test(line))) ?? nameFiles(files.map(({ source }) => source.file));
}

async function findPlace(files: readonly JsonFile[], test: (line: string) => boolean): Promise<string | undefined> {
  for (const { source } of files) {
    const line = await findLine(source, test);
    if (line !== undefined) return `${source.file}, line ${line}`;
  }
  return undefined;
}

/** Comments and code fences, neither of which can start a line of JSON. */
export const NOT_JSON = /^[ \t]*(\/\/|#|```)/m;

export function isArray(head: string): boolean {
  return /^\s*\[/.test(head);
}

export function isJsonLines(head: string): boolean {
  return !isArray(head) && isWholeObject(/^\{.*/m.exec(head)?.[0] ?? '');
}

/** As lenient as DuckDB, which takes NaN, Infinity and a comma after the last item. */
export function isWholeObject(line: string): boolean {
  try {
    return typeof JSON.parse(line.replace(/\b(NaN|Infinity)\b/g, '0').replace(/,\s*([}\]])/g, '$1')) === 'object';
  } catch {
    return false;
  }
}
