import { fail } from '../../../diagnostics/windrow-error.js';
import type { Source } from '../../../spec/source-request.js';
import { quoteName, quoteText } from './quoting.js';

/** Reader options that DuckDB's own CSV reader has, under its names for them. */
export const CSV_SETTINGS: Readonly<Record<string, string>> = {
  delimiter: 'delim',
  quote: 'quote',
  escape: 'escape',
  skip: 'skip',
  decimal: 'decimal_separator',
};

/** With no look at the data, the extension gives the format and DuckDB detects the rest. */
export function read(source: Exclude<Source, { kind: 'query' }>): string {
  if (source.kind === 'table') return source.name.map(quoteName).join('.');
  const { format = formatOf(source.paths[0] ?? ''), ...stated } = source.options;
  const packed = packedFormOf(source);
  if (packed) {
    const hint = 'Use `run`, or `windrow sql` where the source can be read.';
    fail('unsupported', `Reading ${packed} needs a look at \`${source.paths[0]}\` before it can become SQL.`, hint);
  }
  const foreign = Object.keys(stated).find((name) => format !== 'csv' || !(name in CSV_SETTINGS));
  if (format === 'excel' || foreign) {
    const needs = format === 'excel' ? 'A workbook' : `The reader option \`${foreign}\``;
    fail(
      'unsupported',
      `${needs} needs a look at \`${source.paths[0]}\` before it can become SQL.`,
      'Use `run`, or `windrow sql` where the file can be read.',
    );
  }
  const patterns = source.paths.map((path) =>
    isFolder(path, source.options.format) ? `${path.replace(/\/$/, '')}/**/*.${format}` : path,
  );
  const several = patterns.length > 1 || patterns.some((path) => /[*?]/.test(path));
  const files = patterns.length > 1 ? `[${patterns.map(quoteText).join(', ')}]` : patterns.map(quoteText).join();
  const settings = Object.entries(stated).map(
    ([name, value]) =>
      `${CSV_SETTINGS[name]} = ${typeof value === 'string' ? quoteText(value) : JSON.stringify(value)}`,
  );
  return `read_${format}(${[files, ...settings, ...(several ? ['union_by_name = true'] : [])].join(', ')})`;
}

/** What a source is, if its name or format shows that no engine's own reader takes it. */
export function packedFormOf({ paths, options }: Extract<Source, { kind: 'files' }>): string | undefined {
  if (options.format === 'delta' || options.version !== undefined) return 'a Delta table';
  if (options.format === 'arrow' || paths.some((path) => /\.(arrows?|feather|ipc)$/i.test(path)))
    return 'an Arrow file';
  if (paths.some((path) => /\.zip$/i.test(path))) return 'a ZIP archive';
  return paths.includes('-') ? 'standard input' : undefined;
}

export function formatOf(path: string): 'csv' | 'json' | 'excel' | 'parquet' {
  const extension = /\.(\w+)$/.exec(path.toLowerCase().replace(/\.(gz|zst)$/, ''))?.[1] ?? '';
  if (['csv', 'tsv', 'tab', 'txt'].includes(extension)) return 'csv';
  if (['json', 'jsonl', 'ndjson'].includes(extension)) return 'json';
  return extension.startsWith('xls') ? 'excel' : 'parquet';
}

function isFolder(path: string, statedFormat: string | undefined): boolean {
  return path.endsWith('/') || (!statedFormat && !/[.*][^/\\]*$/.test(path));
}
