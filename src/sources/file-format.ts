import { open } from 'node:fs/promises';
import { fail } from '../diagnostics/windrow-error.js';
import type { FileFormat } from './inspection.js';

const EXTENSIONS: readonly (readonly [RegExp, FileFormat])[] = [
  [/\.(parquet|parq|pq)$/i, 'parquet'],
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

/** The bytes at `position`, counted from the end if it is negative. */
export async function readBytes(file: string, position: number, length: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    const start = position < 0 ? Math.max(0, (await handle.stat()).size + position) : position;
    const { buffer, bytesRead } = await handle.read(Buffer.alloc(length), 0, length, start);
    return buffer.subarray(0, bytesRead);
  } finally {
    await handle.close();
  }
}

/** Contents count for more than names, since exports often give a CSV file the extension .xls. */
export async function detectFormat(file: string): Promise<FileFormat> {
  const start = await readBytes(file, 0, 64);
  const hex = start.toString('hex');
  const named = formatByName(file);
  if (hex.startsWith('5041523115')) return 'parquet';
  if (hex.startsWith('504b0304')) return 'excel';
  const other = OTHER_FORMATS.find(([magic]) => magic.test(hex));
  if (other) fail('unreadable_source', `${file} is ${other[1]}.`, other[2]);
  if (named === 'parquet' || named === 'json') return named;
  return /^\s*(\{\s*"|\[\s*\{)/.test(start.toString()) ? 'json' : 'csv';
}
