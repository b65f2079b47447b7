import { literalPath } from '../../../engines/paths.js';
import { quoteName, quoteText } from '../../../sql/dialects/duckdb/quoting.js';
import { inferColumns, type InferredColumn } from '../../columns/infer.js';
import { asRead, checkStatedColumns, selectColumns } from '../../columns/select.js';
import { nameFiles } from '../../failures.js';
import { type Inspection, type ReadResult, sameName } from '../../inspection.js';
import { findPartitions } from '../../partitions.js';
import { patternsFor, readerCall, runsOf, subquery, typeMap, unionByName } from '../../reader-sql.js';
import type { CsvDialect } from './dialect.js';
import type { Header } from './header.js';
import { totalsLabel, warnOfTotals } from './totals.js';

/** One file of a source, in a form that DuckDB's CSV reader takes. */
export interface CsvPart {
  readonly file: string;
  /** The file itself, or its converted copy. */
  readonly path: string;
  readonly header: Header;
  readonly dialect: CsvDialect;
  readonly settings: readonly string[];
  /** The separator in the file itself. */
  readonly delimiter?: string;
  /** The columns in which a workbook holds fractions as numbers, not as text. */
  readonly numeric?: readonly string[];
  /** The line on which the field with this index holds the value. */
  readonly findLine: (field: number, value: string) => Promise<number | undefined>;
}

export async function readParts(inspection: Inspection, parts: readonly CsvPart[]): Promise<ReadResult> {
  const files = parts.map(({ file }) => file);
  const all = parts.flatMap(({ header }) => header.names);
  const names = [...new Set(all)].filter((name, at, once) => once.findIndex((one) => sameName(one, name)) === at);
  checkStatedColumns(inspection, names);
  const runs = runsOf(parts, ({ header, dialect, settings }) => [header, dialect, settings]);
  const paths = runs.map((run) => run.map(({ path }) => path));
  const patterns =
    runs.length === 1 ? [await patternsFor(inspection, paths.flat())] : paths.map((run) => run.map(literalPath));
  const reading = (typed: readonly InferredColumn[], settings: readonly string[]): string => {
    const calls = runs.map(([first], at) => csvCall(first, patterns[at] ?? [], typed, settings));
    return calls.length === 1 ? calls.join('') : subquery(unionByName(calls.map((call) => `SELECT * FROM ${call}`)));
  };
  const partitions = await findPartitions(inspection, files, names, (settings) => reading([], settings));
  const from = (typed: readonly InferredColumn[]): string => reading(typed, partitions.settings);
  const locate = async (column: string, value: string): Promise<string> => {
    for (const { file, header, findLine } of parts) {
      const line = await findLine(
        header.names.findIndex((name) => sameName(name, column)),
        value,
      );
      if (line !== undefined) return `${file}, line ${line}`;
    }
    return nameFiles(files);
  };
  const { delimiter } = parts[0] ?? {};
  const numeric = parts.flatMap((part) => part.numeric ?? []);
  const texts = names.filter((name) => !partitions.replaced.some((one) => sameName(one.name, name)));
  const table = { from: from([]), names: texts, delimiter, numeric, locate };
  const { hasEmptyRows, totals, ...inferred } = await inferColumns(inspection, table, totalsLabel(inspection, texts));
  await warnOfTotals(inspection, table, totals);
  const found = [...inferred.columns, ...partitions.replaced.map(asRead)];
  const columns = names.flatMap((name) =>
    found.filter((one) => sameName(one.name, name)).map((one) => ({ ...one, name })),
  );

  const typed = columns.filter(({ plain }) => plain);
  const isPadding = ({ name, isEmpty }: InferredColumn): boolean =>
    isEmpty === true && parts.some(({ header }) => header.unnamed.includes(name));
  const kept = columns.filter((column) => !isPadding(column)).map((column) => (column.plain ? asRead(column) : column));
  const where = hasEmptyRows ? `trim(concat(${texts.map(quoteName).join(', ')})) <> ''` : undefined;
  const reader = selectColumns([...kept, ...partitions.columns.map(asRead)], from(typed), where);
  const isClean = !where && runs.length === 1 && typed.length === names.length && kept.length === names.length;
  return {
    columns: reader.columns,
    relation: isClean ? { kind: 'from', sql: from(typed) } : reader.relation,
    converted: parts.some(({ file, path }) => path !== file),
  };
}

function csvCall(
  { header, dialect, settings }: CsvPart,
  patterns: readonly string[],
  typed: readonly InferredColumn[],
  more: readonly string[],
): string {
  const columns = header.names.map((name) => ({
    name,
    type: typed.find((column) => sameName(column.name, name))?.type ?? 'VARCHAR',
  }));
  return readerCall('read_csv', patterns, [
    'auto_detect = false',
    `header = ${header.isPresent}`,
    ...(header.skip > 0 ? [`skip = ${header.skip}`] : []),
    `delim = ${quoteText(dialect.delimiter.replace('\t', '\\t'))}`,
    `quote = ${quoteText(dialect.quote)}`,
    `escape = ${quoteText(dialect.escape)}`,
    ...settings,
    ...more,
    `columns = ${typeMap(columns)}`,
  ]);
}
