import type { Options } from 'csv-parse';
import { parse } from 'csv-parse/sync';
import { type Inspection, optionText } from '../inspection.js';
import { filledCells, namesFound, type Row, usualWidth } from './header.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SAMPLED_ROWS = 200;

export interface Dialect {
  readonly delimiter: string;
  readonly quote: string;
  readonly escape: string;
}

/** Takes rows of any width and any line end, so that their faults can be judged with the whole table in view. */
export function parserOptions({ delimiter, quote, escape }: Dialect): Options {
  return {
    delimiter,
    quote: quote || false,
    escape: escape || null,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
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
export function parseRows(text: string, dialect: Dialect, most = SAMPLED_ROWS): Row[] {
  const options = { ...parserOptions(dialect), to: most, skip_records_with_error: true };
  return parse(text, options).map(lineCounter());
}

/** The dialect under which the first lines form the best table, with those lines as rows. */
export function findDialect(inspection: Inspection, head: string): { dialect: Dialect; rows: Row[] } {
  const { delimiter: stated, quote = '"', skip = 0 } = inspection.options;
  const escape =
    inspection.options.escape ??
    (quote === '"' && /[^\\]\\"[^,;\t|\r\n"]/.test(head) && !/[^,;\t|\n\\]""/.test(head) ? '\\' : quote);
  const declared = /^"?sep=(.)"?[,;]*[\r\n]/i.exec(head)?.[1];
  const tables = (stated === '\\t' ? ['\t'] : (stated ?? declared) ? [stated ?? declared ?? ''] : DELIMITERS).map(
    (delimiter) => {
      const dialect = { delimiter, quote, escape };
      const rows = parseRows(head, dialect, skip + SAMPLED_ROWS).slice(declared ? 1 : 0);
      return {
        dialect,
        rows,
        merit: meritOf(
          inspection,
          rows.filter((row) => row.line > skip),
        ),
      };
    },
  );
  const best = tables.reduce((one, other) => (other.merit > one.merit ? other : one));
  if (!stated && best.dialect.delimiter !== ',')
    inspection.guesses.add(optionText('delimiter', best.dialect.delimiter));
  if (escape !== (inspection.options.escape ?? quote)) inspection.guesses.add(optionText('escape', escape));
  return best;
}

/** Naming the spec's columns counts most, then the share of rows that are equally wide, then their width. */
function meritOf(inspection: Inspection, all: readonly Row[]): number {
  const rows = all.filter((row) => filledCells(row).length > 0);
  const width = usualWidth(rows);
  const evenShare = width > 1 ? rows.filter(({ cells }) => cells.length === width).length / rows.length : 0;
  return 2 * Math.max(0, ...rows.map((row) => namesFound(inspection, row))) + evenShare + width / 1e6;
}
