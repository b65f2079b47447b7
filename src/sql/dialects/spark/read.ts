import { WindrowError } from '../../../diagnostics/windrow-error.js';
import { parseType } from '../../../expression/data-type.js';
import type { Column, Source, SourceRequest } from '../../../spec/source-request.js';
import type { ReaderOptions } from '../../../spec/source-schema.js';
import { formatOf, packedFormOf } from '../duckdb/read.js';
import { quoteName, quoteText } from './quoting.js';
import { sparkType } from './types.js';

type Settings = Record<string, string>;

/** The reader options that Spark's CSV reader has too, under the same names. */
export const CSV_OPTIONS = ['delimiter', 'quote', 'escape', 'encoding'];

export function read(
  source: Exclude<Source, { kind: 'query' }>,
  request: SourceRequest,
  columns?: readonly Column[],
): string {
  if (source.kind === 'table') return source.name.map(quoteName).join('.');
  const { paths } = source;
  const { format = formatOf(paths[0] ?? ''), ...stated } = source.options;
  if (format === 'json' || format === 'excel') refuseFiles(`${format === 'json' ? 'JSON' : 'a workbook'}`, request);
  const packed = packedFormOf(source);
  if (packed) refuseFiles(packed, request);
  const foreign = Object.keys(stated).find((name) => format !== 'csv' || !CSV_OPTIONS.includes(name));
  if (foreign) refuseFiles(`a file with the reader option \`${foreign}\``, request);
  const files = `${format}.\`${asOneGlob(paths).replaceAll('`', '``')}\``;
  if (format === 'parquet')
    return /^[^*?{[]*\.parquet$/.test(asOneGlob(paths)) ? files : withSettings(files, { mergeSchema: 'true' });
  const settings = csvSettings(paths, stated);
  if (columns) return `(SELECT\n  ${columns.map(converted).join(',\n  ')}\nFROM ${withSettings(files, settings)})`;
  // Spark infers instants, and then the zone that it reads them in decides.
  if (request.times.some(({ type }) => type === 'TIMESTAMP')) {
    refuseFiles('a CSV file with `time.type: TIMESTAMP` and no schema', request);
  }
  return withSettings(files, { ...settings, inferSchema: 'true', timeZone: request.timezone });
}

export function csvSettings([path = '']: readonly string[], stated: ReaderOptions): Settings {
  return {
    header: 'true',
    ...(/\.(tsv|tab)(\.\w+)?$/i.test(path) && { delimiter: '\t' }),
    escape: stated.quote ?? '"',
    multiLine: 'true',
    ignoreLeadingWhiteSpace: 'true',
    ignoreTrailingWhiteSpace: 'true',
    // Left to itself, Spark takes files with other headers by position, and a broken row as NULLs.
    enforceSchema: 'false',
    mode: 'FAILFAST',
    ...(stated as Settings),
  };
}

function converted({ name, type }: Column): string {
  const [value, target] = [quoteName(name), sparkType(parseType(type))];
  if (target === 'STRING') return value;
  const complaint = `raise_error(concat('Could not read "', ${value}, ${quoteText(`" in ${name} as ${type}`)}))`;
  return `coalesce(try_cast(${value} AS ${target}), CASE WHEN ${value} IS NOT NULL THEN ${complaint} END) AS ${value}`;
}

function withSettings(files: string, settings: Settings): string {
  const written = Object.entries(settings).map(([name, value]) => `${name} = ${quoteText(value)}`);
  return `${files} WITH (${written.join(', ')})`;
}

/** Spark SQL reads one path, so several become `folder/{a,b}`. */
export function asOneGlob(paths: readonly string[]): string {
  const [first = ''] = paths;
  if (paths.length === 1) return first;
  const folders = [...first.matchAll(/\//g)].map(({ index }) => first.slice(0, index + 1));
  const shared = folders.findLast((folder) => paths.every((path) => path.startsWith(folder))) ?? '';
  return `${shared}{${paths.map((path) => path.slice(shared.length)).join(',')}}`;
}

function refuseFiles(subject: string, { path }: SourceRequest): never {
  throw new WindrowError({
    code: 'unsupported',
    message: `Spark SQL cannot read ${subject} unaided.`,
    hint: 'Use `run --engine spark` on a local file, or give a Parquet file or a table as the source.',
    place: { path },
  });
}
