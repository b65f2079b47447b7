import { counted } from '../../../diagnostics/counted.js';
import { fail } from '../../../diagnostics/windrow-error.js';
import { type Inspection, optionText, sameName } from '../../inspection.js';
import { writeCopy } from '../../scratch-copy.js';
import { filledCells, type Header, isInBody, type Row } from './header.js';
import type { CsvPart } from './read-parts.js';
import { TOTAL } from './totals.js';

const BATCH_LENGTH = 64 * 1024;
const MOST_FOOTER_ROWS = 20;

/**
 * Whether a row would be a note or a line of totals, if it came at the end. A line of totals that has a date or a word
 * could be an event of the entity `Total`, so it counts only if no `earlier` row starts the same.
 */
export function looksLikeFooter(
  { request }: Inspection,
  { names }: Header,
  row: Row,
  earlier: (label: string) => boolean,
): boolean {
  const [first = '', ...others] = filledCells(row);
  if (row.cells.length === 1 && names.length > 1) return !/^[\d.-]+$/.test(first);
  if (others.length === 0 && names.length > 2 && /\p{L}:? \S+ /u.test(first)) return true;
  if (!TOTAL.test(first)) return false;
  if (others.every((cell) => /^[^\p{L}:/]*$/u.test(cell) && !/\d[-.]\d+[-.]\d/.test(cell))) return true;
  const keys = row.cells.filter((_, at) => request.keys.some((key) => sameName(key, names[at] ?? '')));
  const hasOwnKey = keys.length > 0 && keys.every((cell) => ![first, ''].includes(cell.trim()));
  return !hasOwnKey && !earlier(first);
}

/** Writes the body of a table as plain CSV. */
export async function convertRows(
  inspection: Inspection,
  file: string,
  header: Header,
  rows: AsyncIterable<Row> | Iterable<Row>,
): Promise<Pick<CsvPart, 'path' | 'header' | 'dialect' | 'settings'> & { footerLine: number }> {
  const footer: Row[] = [];
  const path = await writeCopy(inspection, file, csvText(inspection, file, header, rows, footer));
  const dialect = { delimiter: ',', quote: '"', escape: '"', trims: false };
  return {
    path,
    header: { ...header, skip: 0, isPresent: false },
    dialect,
    settings: ["new_line = '\\n'"],
    footerLine: footer[0]?.line ?? Infinity,
  };
}

/** Rows that may be the footer wait in `held`, and those that are stay there. */
async function* csvText(
  inspection: Inspection,
  file: string,
  header: Header,
  rows: AsyncIterable<Row> | Iterable<Row>,
  held: Row[],
): AsyncGenerator<string> {
  const { footer, ragged } = inspection.options;
  const { names } = header;
  const labels = new Set<string>();
  let text = '';
  for await (const row of rows) {
    if (!isInBody(header, row.line) || row.cells.every((cell) => cell.trim() === '')) continue;
    held.push(row);
    const kept =
      footer ?? (looksLikeFooter(inspection, header, row, (label) => labels.has(label)) ? MOST_FOOTER_ROWS : 0);
    const label = row.cells.find((cell) => cell.trim() !== '')?.trim() ?? '';
    if (TOTAL.test(label)) labels.add(label);
    for (const ready of held.splice(0, held.length - kept)) {
      checkWidth(file, ready, names.length, ragged);
      text += `${names.map((_, at) => csvField(ready.cells[at] ?? '')).join(',')}\n`;
    }
    if (text.length < BATCH_LENGTH) continue;
    yield text;
    text = '';
  }
  yield text;
  if (footer === undefined) noteFooter(inspection, file, held);
}

function noteFooter({ guesses, warnings }: Inspection, file: string, rows: readonly Row[]): void {
  const [first] = rows;
  if (!first) return;
  guesses.add(optionText('footer', rows.length));
  warnings.add(
    `${file}, line ${first.line}: the table is taken to end before \`${filledCells(first)[0]}\`. If that is data, state \`footer: 0\`.`,
  );
}

function checkWidth(file: string, { cells, line }: Row, width: number, ragged = false): void {
  const isShort = cells.length < width;
  if (isShort ? ragged : cells.length === width || cells.slice(width).every((cell) => cell.trim() === '')) return;
  fail(
    'invalid_data',
    `${file}, line ${line}: the row has ${counted(cells.length, 'field')} and the header ${width}: \`${cells.join(' | ').slice(0, 120)}\`.`,
    isShort
      ? 'The file may be cut short. If rows leave out their empty last fields, state `ragged: true` under the source.'
      : 'Put quotes around a value that holds the separator, or state `delimiter` or `skip` under the source.',
  );
}

function csvField(cell: string): string {
  return /[",\r\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
}
