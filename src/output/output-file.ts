import { fail } from '../diagnostics/windrow-error.js';
import type { Described, Session } from '../engines/duckdb/session.js';
import { copyToFile, type Encoding, FILE_FORMATS, type FileFormat, type Written } from './copy.js';
import { replaceFile } from './replace-file.js';

export interface OutputFile extends Encoding {
  readonly path: string;
}

export interface OutputOptions {
  /** The file's format, where its extension does not tell. */
  readonly format?: FileFormat;
  readonly formulaGuard?: Encoding['formulaGuard'];
}

const OTHER_EXTENSIONS = new Map<string, FileFormat>([
  ['pq', 'parquet'],
  ['feather', 'arrow'],
  ['ipc', 'arrow'],
  ['ndjson', 'jsonl'],
]);

/** Settles how a file is to be written, before any work is done. */
export function outputFile(path: string, { format, formulaGuard }: OutputOptions = {}): OutputFile {
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(path)) {
    fail('invalid_argument', `The output ${path} is not a local file.`, 'Write a local file, then upload it.');
  }
  const [, extension = '', gzip] = /\.(\w+)(\.gz)?$/.exec(path.toLowerCase()) ?? [];
  const implied = OTHER_EXTENSIONS.get(extension) ?? FILE_FORMATS.find((known) => known === extension);
  const chosen = format ?? implied;
  if (chosen === undefined || !FILE_FORMATS.includes(chosen)) {
    const hint = `End its name in one of ${FILE_FORMATS.map((known) => `.${known}`).join(', ')}.`;
    fail('invalid_argument', `The format of the output \`${path}\` is not one that Windrow writes.`, hint);
  }
  if (implied !== undefined && implied !== chosen) {
    fail('invalid_argument', `The name ${path} says ${implied}, but the format is ${chosen}.`, 'Leave out --format.');
  }
  if (gzip && chosen === 'parquet') fail('invalid_argument', 'Parquet is compressed already.', 'Leave out `.gz`.');
  if (gzip && chosen.startsWith('arrow')) fail('invalid_argument', 'Arrow is not written gzipped.', 'Leave out `.gz`.');
  return { path, format: chosen, gzip: gzip !== undefined, formulaGuard };
}

/** Writes a query's rows to a file that appears whole or not at all. */
export function writeOutput(session: Session, query: string | Described, file: OutputFile): Promise<Written> {
  return replaceFile(file.path, (draft) => copyToFile(session, query, draft, file));
}
