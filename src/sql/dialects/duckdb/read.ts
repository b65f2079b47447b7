import { fail } from '../../../diagnostics/windrow-error.js';
import type { Source } from '../../../spec/source-request.js';
import { quoteName, quoteText } from './quoting.js';

/** With no look at the data, the extension gives the format and DuckDB detects the rest. */
export function read(source: Exclude<Source, { kind: 'query' }>): string {
  if (source.kind === 'table') return source.name.map(quoteName).join('.');
  const { format = formatOf(source.paths[0] ?? ''), ...stated } = source.options;
  if (format === 'excel' || Object.keys(stated).length > 0) {
    const needs = format === 'excel' ? 'A workbook' : `The reader option \`${Object.keys(stated)[0]}\``;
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
  return `read_${format}(${files}${several ? ', union_by_name = true' : ''})`;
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
