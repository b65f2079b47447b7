import type { Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { type Inspection, optionText } from '../../inspection.js';
import { filledCells, namesFound, type Row, usualWidth } from './header.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_ROWS = 200;

export interface CsvDialect {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
  /** Spaces may stand before an opening quote. */
  readonly trims: boolean;
}

/** Takes rows of any width and any line end, so that their faults can be judged with the whole table in view. */
export function parserOptions({ delimiter, quote, escape, trims }: CsvDialect): Options {
  return {
    delimiter,
    quote: quote || false,
    escape: escape || null,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    ltrim: trims,
  };
}

/** Gives each record in turn the line on which it starts. */
export function lineCounter(): (cells: string[]) => Row {
  let next = 1;
  return (cells) => {
    const line = next++;
    for (const cell of cells) next += cell.match(/\r\n?|\n/g)?.length ?? 0;
    return { cells, line };
  };
}

/** The first rows of a text, which may break off anywhere. */
export function parseRows(text: string, dialect: CsvDialect, most = SAMPLED_ROWS): Row[] {
  const options = { ...parserOptions(dialect), to: most, skip_records_with_error: true };
  return parse(text, options).map(lineCounter());
}

/** The dialect under which the first lines form the best table, with those lines as rows. */
export function findDialect(inspection: Inspection, head: string): { dialect: CsvDialect; rows: Row[] } {
  const { options, guesses } = inspection;
  const { quote = '"', skip = 0 } = options;
  const escape = options.escape ?? (quote === '"' && escapesWithBackslash(head) ? '\\' : quote);
  const declared = /^"?sep=(.)"?[,;]*[\r\n]/i.exec(head)?.[1];
  const known = options.delimiter?.replace('\\t', '\t') ?? declared;
  const present = DELIMITERS.filter((delimiter) => delimiter === ',' || head.includes(delimiter));
  const tables = (known ? [known] : present).map((delimiter) => {
    const trims =
      options.trim !== false && delimiter !== ' ' && head.includes(`${delimiter} `) && head.includes(` ${quote}`);
    const dialect = { delimiter, quote, escape, trims };
    const rows = parseRows(head, dialect, skip + SAMPLED_ROWS).slice(declared ? 1 : 0);
    return { dialect, rows, score: scoreOf(inspection, rows.slice(skip)) };
  });
  const best = tables.reduce((one, other) => (other.score > one.score ? other : one));
  if (!options.delimiter && best.dialect.delimiter !== ',')
    guesses.add(optionText('delimiter', best.dialect.delimiter));
  if (!options.escape && escape !== quote) guesses.add(optionText('escape', escape));
  return best;
}

/** Some quote inside a field follows a backslash, and none is doubled. */
function escapesWithBackslash(head: string): boolean {
  return /[^\\]\\"[^,;\t|\r\n"]/.test(head) && !/[^,;\t|\n\\]""/.test(head);
}

/** Naming the spec's columns counts most, then the share of rows that are equally wide, then their width. */
function scoreOf(inspection: Inspection, all: readonly Row[]): number {
  const rows = all.filter((row) => filledCells(row).length > 0);
  const width = usualWidth(rows);
  const evenShare = width > 1 ? rows.filter(({ cells }) => cells.length === width).length / rows.length : 0;
  return 2 * Math.max(0, ...rows.map((row) => namesFound(inspection, row))) + evenShare + width / 1e6;
}
