import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { fail } from '../../diagnostics/windrow-error.js';
import type { Column } from '../../spec/source-request.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { settleColumns } from './columns/settle.js';
import { uniqueNames } from './csv/header.js';
import { causeOf, isUnexplained, nameFiles, readingOf } from './failures.js';
import { expectedNames, type Inspection, optionText, type Reader, sameName } from './inspection.js';
import { findPartitions, scratchCopyPath } from './partitions.js';
import { literalPath, readerCall, selectFrom, subquery, typeMap } from './reader-sql.js';
import { linesOf } from './text/stream.js';
import { findLine, openText, type TextFile } from './text/text-file.js';
import { asRead, checkStatedColumns, readerOf } from './text/typed-table.js';

/** Comments and code fences, neither of which can start a line of JSON. */
const NOT_JSON = /^[ \t]*(\/\/|#|```)/m;
const NESTED = /^(STRUCT|MAP)\(|\]$/;
const NUMERIC = /^(U?BIGINT|HUGEINT|DOUBLE|BOOLEAN)$/;
/** Every row is looked at, so that no key is missed, and objects stay structs however their keys vary. */
const DETECTION = [
  'sample_size = -1',
  'union_by_name = true',
  'field_appearance_threshold = 0',
  'map_inference_threshold = -1',
  'hive_partitioning = false',
];

export async function readJson(inspection: Inspection, files: readonly string[]): Promise<Reader> {
  const sources: TextFile[] = [];
  for (const file of files) {
    const source = await readingOf(file, () => openText(inspection, file));
    if (/^\s*(\[\s*\]\s*)?$/.test(source.head)) inspection.warnings.add(`${file} is empty.`);
    else sources.push(source);
  }
  if (sources.length === 0) fail('invalid_data', `${files[0]} is empty, so it has no columns.`);
  const originals = sources.map(({ file }) => file);
  try {
    if (sources.every(isRegular)) return await readRecords(inspection, sources, originals);
  } catch (error) {
    if (!isUnexplained(error)) throw error;
  }
  const copies: string[] = [];
  for (const source of sources) copies.push(await readingOf(source.file, () => convert(inspection, source)));
  try {
    return { ...(await readRecords(inspection, sources, copies)), converted: true };
  } catch (error) {
    if (!isUnexplained(error)) throw error;
    return explain(sources, copies, error);
  }
}

function isRegular({ file, head, isUtf8, hasByteOrderMark, gzipped }: TextFile): boolean {
  return isUtf8 && !hasByteOrderMark && gzipped === file.endsWith('.gz') && !NOT_JSON.test(head);
}

async function convert(inspection: Inspection, source: TextFile): Promise<string> {
  async function* lines(): AsyncGenerator<string> {
    for await (const batch of linesOf(source.text())) {
      yield batch.map((line) => `${NOT_JSON.test(line) ? '' : line.replace(/^\ufeff/, '')}\n`).join('');
    }
  }
  const copy = scratchCopyPath(inspection, source.file, 'rows.json');
  // An array may be one endless line, so it is only decoded.
  await pipeline(/^\s*\[/.test(source.head) ? source.text() : lines(), createWriteStream(copy));
  return copy;
}

async function explain(sources: readonly TextFile[], copies: readonly string[], error: unknown): Promise<never> {
  const cause = causeOf(error);
  const source = sources.find((_, at) => cause.includes(copies[at] ?? '')) ?? sources[0];
  const isLines = source && isJson(/^\s*\{.*/m.exec(source.head)?.[0] ?? '') && !/^\s*\[/.test(source.head);
  const line =
    isLines && (await findLine(source, (text) => text.trim() !== '' && !NOT_JSON.test(text) && !isJson(text)));
  const detail = copies.reduce((text, copy, at) => text.replaceAll(copy, sources[at]?.file ?? ''), cause);
  return fail(
    'unreadable_source',
    line ? `${source.file}, line ${line}: this is not a whole JSON object.` : `Cannot read ${source?.file}: ${detail}`,
    'The file should hold one object a line, or one array of objects.',
  );
}

function isJson(text: string): boolean {
  try {
    return typeof JSON.parse(text.replace(/\b(NaN|Infinity)\b/g, '0').replace(/,\s*([}\]])/g, '$1')) === 'object';
  } catch {
    return false;
  }
}

/** Plain values are read as text and typed as in a CSV file, since DuckDB's own guesses drop offsets and digits. */
async function readRecords(
  inspection: Inspection,
  sources: readonly TextFile[],
  paths: readonly string[],
): Promise<Reader> {
  const { session } = inspection;
  const files = sources.map(({ file }) => file);
  const call = (settings: readonly string[]): string => readerCall('read_json', paths.map(literalPath), settings);
  const top = await session.describe(`SELECT * FROM ${call(['records = true', ...DETECTION])}`);
  const key = recordsKey(inspection, top);
  const unnested = (from: string): string =>
    subquery(`SELECT unnest(${quoteName(key ?? '')}, max_depth := 2)\nFROM ${from}`);
  const fields = key ? await session.describe(`SELECT * FROM ${unnested(call(DETECTION))}`) : top;
  const raw = fields.map(({ name, type }) => ({ name, type: NESTED.test(type) ? type : 'VARCHAR' }));
  const names = uniqueNames(raw.map(({ name }) => name));
  checkStatedColumns(inspection, names);

  const partitions = findPartitions(inspection, files, names);
  const struct = `STRUCT(${raw.map(({ name, type }) => `${quoteName(name)} ${type}`).join(', ')})[]`;
  const read = call([...partitions.settings, `columns = ${typeMap(key ? [{ name: key, type: struct }] : raw)}`]);
  const rows = key ? unnested(read) : read;
  const added = key ? [] : partitions.columns;
  const renamed = [...raw, ...added].map(({ name }, at) => `${quoteName(name)} AS ${quoteName(names[at] ?? name)}`);
  const from = raw.every(({ name }, at) => name === names[at]) ? rows : subquery(selectFrom(renamed, rows));

  const { columns } = await settleColumns(inspection, {
    from,
    names: names.filter((_, at) => raw[at]?.type === 'VARCHAR'),
    quoted: names.filter((_, at) => !NUMERIC.test(fields[at]?.type ?? '')),
    locate: (column, value) => locate(sources, column, value),
  });
  const all = names.map(
    (name, at) => columns.find((one) => one.name === name) ?? asRead({ name, type: raw[at]?.type ?? '' }),
  );
  return readerOf([...all, ...added.map(asRead)], from);
}

/** Many services wrap their rows: `{"count": 2, "data": [{…}, {…}]}`. */
function recordsKey({ options, request, guesses }: Inspection, top: readonly Column[]): string | undefined {
  if (options.records !== undefined) return options.records;
  const lists = top.filter(({ type }) => /^STRUCT\(.*\)\[\]$/s.test(type));
  const expected = expectedNames(request);
  const hasColumns =
    expected.length > 0 ? top.some(({ name }) => expected.some((one) => sameName(one, name))) : top.length > 1;
  const [only] = lists.length === 1 && !hasColumns ? lists : [];
  if (only) guesses.add(optionText('records', only.name));
  return only?.name;
}

async function locate(sources: readonly TextFile[], column: string, value: string): Promise<string> {
  const escaped = (text: string): string =>
    JSON.stringify(text)
      .slice(1, -1)
      .replace(/[^\w\s]/g, '\\$&');
  const pair = new RegExp(`"\\s*${escaped(column)}\\s*"\\s*:\\s*"?\\s*${escaped(value)}\\s*(["},]|$)`);
  for (const source of sources) {
    const line = await findLine(source, (text) => pair.test(text));
    if (line !== undefined) return `${source.file}, line ${line}`;
  }
  return nameFiles(sources.map(({ file }) => file));
}
