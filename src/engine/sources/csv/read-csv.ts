import { pipeline, Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { fail } from '../../../diagnostics/windrow-error.js';
import { isUnexplained, readingOf } from '../failures.js';
import { readBytes } from '../file-format.js';
import type { Inspection, Reader } from '../inspection.js';
import { findLine, openText, type TextFile } from '../text/text-file.js';
import { convertRows, looksLikeFooter } from './convert.js';
import { type Dialect, findDialect, lineCounter, parserOptions, parseRows } from './dialect.js';
import { findHeader, type Header, type Row } from './header.js';
import { type Part, readParts } from './read-parts.js';

const TAIL_BYTES = 4096;

interface CsvFile {
  readonly source: TextFile;
  readonly dialect: Dialect;
  readonly header: Header;
}

/** Files go straight to DuckDB where their first and last lines allow it, and are converted if it then balks. */
export async function readCsv(inspection: Inspection, files: readonly string[]): Promise<Reader> {
  const tables: CsvFile[] = [];
  for (const file of files) {
    const source = await readingOf(file, () => openText(inspection, file));
    const { dialect, rows } = findDialect(inspection, source.head);
    const header = findHeader(inspection, rows);
    if (header) tables.push({ source, dialect, header });
    else inspection.warnings.add(`${file} is empty.`);
  }
  if (tables.length === 0) fail('invalid_data', `${files[0]} is empty: it has not even a header.`);

  const parts: Part[] = [];
  for (const table of tables) {
    parts.push((await isRegular(inspection, table)) ? directPart(table) : await convertedPart(inspection, table));
  }
  try {
    return await readParts(inspection, parts);
  } catch (error) {
    if (!isUnexplained(error) || parts.every(({ file, path }) => path !== file)) throw error;
  }
  for (const [at, table] of tables.entries()) {
    if (parts[at]?.path === table.source.file) parts[at] = await convertedPart(inspection, table);
  }
  return readParts(inspection, parts);
}

async function isRegular({ options }: Inspection, table: CsvFile): Promise<boolean> {
  const { source, dialect, header } = table;
  const titles = source.head.split(/\r\n?|\n/, header.skip).join('');
  const unquoted = source.head.replace(/"[^"]*("|$)/g, '"');
  const lineEnds = new Set(unquoted.match(/\r\n?|\n/g));
  if (!source.isUtf8 || lineEnds.size > 1 || lineEnds.has('\r') || titles.includes('"')) return false;
  // DuckDB passes over one space before a quote, and takes the quote for text after more.
  if (dialect.trims && unquoted.includes('  "')) return false;
  return options.footer === undefined ? !(await endsWithFooter(table)) : options.footer === 0;
}

/** The end of a gzipped file is out of reach, so there only a short one is checked. */
async function endsWithFooter({ source, dialect, header }: CsvFile): Promise<boolean> {
  const tail = source.gzipped ? source.head : (await readBytes(source.file, -TAIL_BYTES, TAIL_BYTES)).toString();
  const line =
    tail
      .split('\n')
      .slice(1)
      .findLast((one) => /[\p{L}\d`]/u.test(one)) ?? '';
  const [row] = hasOpenQuote(line, dialect) ? [] : parseRows(line, dialect, 1);
  return row !== undefined && looksLikeFooter(row, header.names.length);
}

function hasOpenQuote(line: string, { quote }: Dialect): boolean {
  return quote !== '' && line.split(quote).length % 2 === 0;
}

function directPart({ source, dialect, header }: CsvFile): Part {
  const { file, gzipped } = source;
  const holds = (line: string, field: number, value: string): boolean =>
    line.includes(value.split('"')[0] ?? '') && parseRows(line, dialect, 1)[0]?.cells[field]?.trim() === value;
  return {
    file,
    path: file,
    header,
    dialect,
    settings: gzipped === file.endsWith('.gz') ? [] : [`compression = '${gzipped ? 'gzip' : 'none'}'`],
    delimiter: dialect.delimiter,
    findLine: (field, value) => findLine(source, (line, number) => number > header.skip && holds(line, field, value)),
  };
}

async function convertedPart(inspection: Inspection, table: CsvFile): Promise<Part> {
  const { file } = table.source;
  const copy = await readingOf(file, () => convertRows(inspection, file, table.header, rowsOf(table)));
  return { ...directPart(table), ...copy };
}

async function* rowsOf({ source, dialect }: CsvFile): AsyncGenerator<Row> {
  const toRow = lineCounter();
  // The limit keeps a quote that is never closed from drawing the rest of the file into memory.
  const parser = parse({ ...parserOptions(dialect), max_record_size: 2 ** 21 });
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
