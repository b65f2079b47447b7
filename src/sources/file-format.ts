import { fail } from '../diagnostics/windrow-error.js';
import type { FileFormat } from './inspection.js';
import { firstBytes, readBytes } from './text/stream.js';

const EXTENSIONS: readonly (readonly [RegExp, FileFormat])[] = [
  [/\.(parquet|parq|pq)(\.(gzip|snappy|zstd|lz4|brotli))?$/i, 'parquet'],
  [/\.(csv|tsv|tab|psv|txt)(\.gz|\.zst)?$/i, 'csv'],
  [/\.(json|jsonl|ndjson)(\.gz|\.zst)?$/i, 'json'],
  [/\.xls[xm]?$/i, 'excel'],
];

/** The first bytes, as hex, of files that are easily mistaken for a source, and the way out. */
const OTHER_FORMATS: readonly (readonly [RegExp, string, string])[] = [
  [/^d0cf11e0/, 'an Excel 97 or password-protected workbook', 'Save it as .xlsx, without a password.'],
  [/^.{16}4455434b/, 'a DuckDB database', 'Pass it as `--database`, and write `source: {table: …}`.'],
  [/^53514c69746520666f/, 'an SQLite database', 'Export the table to Parquet or CSV.'],
  [/^(425a68..3141|fd377a58|377abcaf)/, 'compressed with bzip2, xz or 7-Zip', 'Unpack it, or use gzip.'],
  [/^(4152524f5731|4f626a01|4f52430[a8])/, 'an Arrow, Avro or ORC file', 'Export it to Parquet.'],
];

export function formatByName(file: string): FileFormat | undefined {
  return EXTENSIONS.find(([extension]) => extension.test(file))?.[1];
}

/** The format that the first bytes show. CSV has no such sign. */
export async function formatByContent(file: string): Promise<FileFormat | undefined> {
  const hex = (await readBytes(file, 0, 8)).toString('hex');
  if (hex.startsWith('5041523115')) return 'parquet';
  if (hex.startsWith('504b0304')) return 'excel';
  const text = await firstBytes(file, 64).then(String, () => '');
  return /^\s*(\{\s*"|\[\s*\{)/.test(text) ? 'json' : undefined;
}

/** Contents count for more than names, since exports often give a CSV file the extension .xls. */
export async function detectFormat(file: string): Promise<FileFormat> {
  const hex = (await readBytes(file, 0, 64)).toString('hex');
  const other = OTHER_FORMATS.find(([magic]) => magic.test(hex));
  if (other) fail('unreadable_source', `${file} is ${other[1]}.`, other[2]);
  const [shown, named] = [await formatByContent(file), formatByName(file)];
  if (shown && shown !== 'json') return shown;
  return named === 'parquet' || named === 'json' ? named : (shown ?? 'csv');
}
