import { fail } from '../../diagnostics/windrow-error.js';
import type { FileFormat, Inspection, ReadResult } from '../inspection.js';
import { firstBytes, readBytes } from '../text/stream.js';
import { dataEntries } from '../zip.js';

/** All that the rest of Windrow knows of a file format. */
interface Format {
  readonly extension?: RegExp;
  /** How every such file starts, in hex. */
  readonly magic?: RegExp;
  /** Whether its values are text, whose types have to be inferred. */
  readonly isText: boolean;
  readonly loadReader: () => Promise<(inspection: Inspection, files: readonly string[]) => Promise<ReadResult>>;
}

export const FORMATS: Readonly<Record<FileFormat, Format>> = {
  parquet: {
    extension: /\.(parquet|parq|pq)(\.(gzip|snappy|zstd|lz4|brotli))?$/i,
    magic: /^5041523115/,
    isText: false,
    loadReader: async () => (await import('./parquet.js')).readParquet,
  },
  csv: {
    extension: /\.(csv|tsv|tab|psv|txt)$/i,
    isText: true,
    loadReader: async () => (await import('./csv/read-csv.js')).readCsv,
  },
  json: {
    extension: /\.(json|jsonl|ndjson)$/i,
    isText: true,
    loadReader: async () => (await import('./json/read-json.js')).readJson,
  },
  excel: {
    extension: /\.xls[xm]?$/i,
    magic: /^504b0304/,
    isText: true,
    loadReader: async () => (await import('./excel.js')).readExcel,
  },
  arrow: {
    extension: /\.(arrows?|feather|ipc)$/i,
    magic: /^(4152524f5731|ffffffff.{6}00)/,
    isText: false,
    loadReader: async () => (await import('./arrow.js')).readArrow,
  },
  delta: { isText: false, loadReader: async () => (await import('./delta/read-delta.js')).readDelta },
};

export const PACKED = /\.(gz|zstd?|zip)$/i;

const NAMES = Object.keys(FORMATS) as FileFormat[];

/** The first bytes, as hex, of files that are easily mistaken for a source, and the way out. */
const OTHER_FORMATS: readonly (readonly [RegExp, string, string])[] = [
  [/^d0cf11e0/, 'an Excel 97 or password-protected workbook', 'Save it as .xlsx, without a password.'],
  [/^.{16}4455434b/, 'a DuckDB database', 'Pass it as `--database`, and write `source: {table: …}`.'],
  [/^53514c69746520666f/, 'an SQLite database', 'Export the table to Parquet or CSV.'],
  [/^(425a68..3141|fd377a58|377abcaf)/, 'compressed with bzip2, xz or 7-Zip', 'Unpack it, or use gzip.'],
  [/^(4f626a01|4f52430[a8])/, 'an Avro or ORC file', 'Export it to Parquet.'],
  [/^46454131/, 'a Feather file of version 1', 'Save it again with pyarrow, which writes version 2.'],
];

export function formatByName(file: string): FileFormat | undefined {
  return NAMES.find((name) => FORMATS[name].extension?.test(file.replace(PACKED, '')));
}

export function formatByMagic(start: Buffer): FileFormat | undefined {
  return NAMES.find((name) => FORMATS[name].magic?.test(start.toString('hex', 0, 8)));
}

/** The format that the first bytes show. CSV has no such sign. */
export async function formatByContent(file: string): Promise<FileFormat | undefined> {
  const start = await firstBytes(file, 64).catch(() => Buffer.alloc(0));
  const marked = formatByMagic(start);
  if (marked === 'excel' && (await dataEntries(file).catch(() => 'workbook')) !== 'workbook') return undefined;
  if (marked) return marked;
  return /^\s*(\{\s*"|\[\s*\{)/.test(start.toString()) ? 'json' : undefined;
}

/** Contents count for more than names, since exports often give a CSV file the extension .xls. */
async function detectFormat(file: string): Promise<FileFormat> {
  const hex = (await readBytes(file, 0, 64)).toString('hex');
  const other = OTHER_FORMATS.find(([magic]) => magic.test(hex));
  if (other) fail('unreadable_source', `${file} is ${other[1]}.`, other[2]);
  const [shown, named] = [await formatByContent(file), formatByName(file)];
  if (shown && shown !== 'json') return shown;
  return named !== undefined && named !== 'csv' && named !== 'excel' ? named : (shown ?? 'csv');
}

/** The one format of all the files. */
export async function commonFormat({ guesses }: Inspection, files: readonly string[]): Promise<FileFormat> {
  const first = files.find(formatByName) ?? files[0] ?? '';
  const named = formatByName(first);
  const format = await detectFormat(first);
  let odd: string | undefined;
  for (const file of files) {
    const own = formatByName(file);
    if (own ? own !== named : (await detectFormat(file)) !== format) odd ??= file;
  }
  if (odd !== undefined) {
    fail(
      'ambiguous_data',
      `${first} and ${odd} seem to be in different formats.`,
      'State `format` to pick one kind from a folder, or use a glob such as `*.csv`.',
    );
  }
  if (format !== named) guesses.add(`format: ${format}`);
  return format;
}
