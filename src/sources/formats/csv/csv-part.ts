import { pipeline, Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { fail } from '../../../diagnostics/windrow-error.js';
import type { Inspection } from '../../inspection.js';
import { writeCopy } from '../../scratch-copy.js';
import { compressionByName, readBytes } from '../../text/stream.js';
import { findLine, type TextFile } from '../../text/text-file.js';
import { convertRows, looksLikeFooter } from './convert.js';
import { type CsvDialect, lineCounter, parserOptions, parseRows } from './dialect.js';
import { type Header, isInBody, type Row } from './header.js';
import type { CsvPart } from './read-parts.js';

const TAIL_BYTES = 4096;
/** Keeps a quote that is never closed from drawing the rest of the file into memory. DuckDB has the same limit. */
const LONGEST_ROW = 2_000_000;

export interface CsvFile {
  readonly source: TextFile;
  readonly dialect: CsvDialect;
  readonly header: Header;
}

/** The file as it is, or merely decoded, unless its rows need to be rewritten, which is much slower. */
export async function regularPart(inspection: Inspection, table: CsvFile): Promise<CsvPart | undefined> {
  const { footer } = inspection.options;
  const { source, header, dialect } = table;
  if (footer || !startsRegularly(table)) return undefined;
  const path = source.isUtf8 ? source.file : await writeCopy(inspection, source.file, source.text());
  const compression = source.isUtf8 ? source.compression : undefined;
  // The end of a compressed file is out of reach, so there only a short one is checked.
  const tail = compression ? source.head : (await readBytes(path, -TAIL_BYTES, TAIL_BYTES)).toString();
  if (footer === undefined && endsWithFooter(inspection, tail, table)) return undefined;
  const settings = compression === compressionByName(path) ? [] : [`compression = '${compression ?? 'none'}'`];
  return { ...originOf(table), path, header, dialect, settings };
}

export async function rewrittenPart(inspection: Inspection, table: CsvFile): Promise<CsvPart> {
  return { ...originOf(table), ...(await convertRows(inspection, table.source.file, table.header, rowsOf(table))) };
}

function startsRegularly({ source, dialect, header }: CsvFile): boolean {
  const titles = source.head.split(/\r\n?|\n/, header.skip).join('');
  const unquoted = source.head.replace(/"[^"]*("|$)/g, '"');
  const lineEnds = new Set(unquoted.match(/\r\n?|\n/g));
  if (lineEnds.size > 1 || lineEnds.has('\r') || titles.includes('"')) return false;
  // DuckDB passes over one space before a quote, and takes the quote for text after more.
  return !(dialect.trims && unquoted.includes('  "'));
}

function endsWithFooter(inspection: Inspection, tail: string, { dialect, header }: CsvFile): boolean {
  const lines = tail.split('\n').slice(1);
  const last = lines.findLast((line) => /[\p{L}\d`]/u.test(line)) ?? '';
  const [row] = hasOpenQuote(last, dialect) ? [] : parseRows(last, dialect, 1);
  const earlier = (label: string): boolean =>
    lines.filter((line) => line.startsWith(label + dialect.delimiter)).length > 1;
  return row !== undefined && looksLikeFooter(inspection, header, row, earlier);
}

function hasOpenQuote(line: string, { quote }: CsvDialect): boolean {
  return quote !== '' && line.split(quote).length % 2 === 0;
}

function originOf({ source, dialect, header }: CsvFile): Pick<CsvPart, 'file' | 'delimiter' | 'findLine'> {
  const holds = (line: string, field: number, value: string): boolean =>
    line.includes(value.split('"')[0] ?? '') && parseRows(line, dialect, 1)[0]?.cells[field]?.trim() === value;
  return {
    file: source.file,
    delimiter: dialect.delimiter,
    findLine: (field, value) => findLine(source, (line, at) => isInBody(header, at) && holds(line, field, value)),
  };
}

async function* rowsOf({ source, dialect }: CsvFile): AsyncGenerator<Row> {
  const toRow = lineCounter();
  const parser = parse({ ...parserOptions(dialect), max_record_size: LONGEST_ROW });
  const records = pipeline(Readable.from(source.text()), parser, () => undefined);
  try {
    for await (const cells of records as AsyncIterable<string[]>) yield toRow(cells);
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    const line = await findLine(source, (text) => hasOpenQuote(text, dialect));
    fail(
      'invalid_data',
      `${source.file}${line ? `, line ${line}` : ''}: a quote is never closed, or a row is longer than 2 MB.`,
      "Close the quote, or state `quote: ''` under the source if quotes are ordinary characters in this file.",
    );
  }
}
