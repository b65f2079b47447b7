import { readFile } from 'node:fs/promises';
import readWorkbook, { type Sheet } from 'read-excel-file/node';
import { counted } from '../../diagnostics/counted.js';
import { suggest } from '../../diagnostics/suggest.js';
import { fail } from '../../diagnostics/windrow-error.js';
import { listOf } from '../../spec/lists.js';
import { whileReading } from '../failures.js';
import { expectedNames, type Inspection, optionText, type ReadResult, sameName } from '../inspection.js';
import { convertRows } from './csv/convert.js';
import { filledCells, findHeader, type Header, isInBody, namesFound, type Row } from './csv/header.js';
import { type CsvPart, readParts } from './csv/read-parts.js';
import { faultIn, markFaults, UNCOMPUTED } from './excel-cells.js';

const SAMPLED_ROWS = 200;
const DAY_MS = 86_400_000;
const NO_WORKBOOK = 'Only .xlsx workbooks are read. Unpack a ZIP archive, and save any other spreadsheet as .xlsx.';

interface Table {
  readonly name: string;
  readonly rows: readonly Row[];
  /** Whether the column with this index holds a fraction as a number. */
  readonly hasFraction: (field: number) => boolean;
  readonly faults: readonly Fault[];
}

/** A cell that holds an error, or a formula without its result. */
interface Fault {
  readonly line: number;
  readonly field: number;
  readonly text: string;
}

export async function readExcel(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const { decimal = '.' } = inspection.options;
  const parts: CsvPart[] = [];
  for (const file of files) {
    const sheets = await whileReading(
      file,
      async () => readWorkbook(markFaults(await readFile(file)), { trim: false, parseNumber }),
      NO_WORKBOOK,
    );
    const tables = sheets.map((sheet) => tableOf(sheet, decimal));
    const { name, rows, hasFraction, faults } = chooseSheet(inspection, file, tables);
    const header = findHeader(inspection, file, rows.slice(0, (inspection.options.skip ?? 0) + SAMPLED_ROWS));
    if (!header) fail('invalid_data', `The sheet \`${name}\` of ${file} is empty.`);
    const findLine: CsvPart['findLine'] = (field, value) =>
      Promise.resolve(rows.find(({ cells, line }) => isInBody(header, line) && cells[field]?.trim() === value)?.line);
    const numeric = header.names.filter((_, field) => decimal === '.' && hasFraction(field));
    const { footerLine, ...copy } = await convertRows(inspection, file, header, rows);
    const inBody = faults.filter(({ line }) => isInBody(header, line) && line < footerLine);
    reportFaults(inspection, file, header, inBody);
    parts.push({ file, findLine, numeric, ...copy });
  }
  return readParts(inspection, parts);
}

function tableOf({ sheet, data }: Sheet<number | bigint>, decimal: string): Table {
  return {
    name: sheet,
    rows: data.map((cells, at) => ({ cells: cells.map((cell) => cellText(cell, decimal)), line: at + 1 })),
    hasFraction: (field) => data.some(({ [field]: cell }) => typeof cell === 'number' && !Number.isInteger(cell)),
    faults: data.flatMap((cells, at) =>
      cells.some(faultIn)
        ? cells.map((cell, field) => ({ line: at + 1, field, text: faultIn(cell) ?? '' })).filter(({ text }) => text)
        : [],
    ),
  };
}

function reportFaults(
  { request, options, warnings }: Inspection,
  file: string,
  { names }: Header,
  faults: readonly Fault[],
): void {
  const unexpected = faults.filter(({ text }) => !listOf(options.null_values).includes(text));
  for (const [field, name] of names.entries()) {
    const own = unexpected.filter((fault) => fault.field === field);
    const [formula, error] = [
      own.find(({ text }) => text === UNCOMPUTED),
      own.filter(({ text }) => text !== UNCOMPUTED),
    ];
    if (formula) {
      const message = `${file}, line ${formula.line}: the formula in the column \`${name}\` has no stored result.`;
      const hint = 'Open the workbook in a spreadsheet program and save it, which computes the formulas.';
      const isUsed = request.mentions(name) || expectedNames(request).some((one) => sameName(one, name));
      if (isUsed) fail('invalid_data', message, hint);
      warnings.add(`${message} Such cells are read as NULL. ${hint}`);
    }
    if (error[0]) {
      warnings.add(
        `${file}, line ${error[0].line}: the column \`${name}\` has ${counted(error.length, 'error cell')}, such as \`${error[0].text}\`, read as NULL. If that is meant, state \`${optionText('null_values', [error[0].text])}\`.`,
      );
    }
  }
}

/** Workbooks store 0.1 as `0.10000000000000001`, and some store 12 as `1.2E1`. */
function parseNumber(stored: string): number | bigint {
  return /^-?\d{16,}$/.test(stored) ? BigInt(stored) : Number(stored);
}

/** Numbers get the stated decimal mark, so that they agree with any that were typed as text among them. */
function cellText(cell: unknown, decimal: string): string {
  if (faultIn(cell)) return '';
  if (typeof cell === 'number' || typeof cell === 'bigint') return String(cell).replace('.', decimal);
  if (!(cell instanceof Date)) return typeof cell === 'string' || typeof cell === 'boolean' ? String(cell) : '';
  // The library rounds fractions of a day down, so 09:30 may arrive one millisecond early. Midnight is always exact.
  const next = cell.getTime() + 1;
  const time = next % 1000 === 0 && next % DAY_MS !== 0 ? new Date(next) : cell;
  return time.toISOString().replace(/(T00:00:00)?\.000Z$|Z$/, '');
}

/** Unless one is stated, the only sheet that names the most of the spec's columns. */
function chooseSheet(inspection: Inspection, file: string, tables: readonly Table[]): Table {
  const { sheet } = inspection.options;
  const names = tables.map(({ name }) => name);
  if (sheet !== undefined) {
    const named = tables.find(({ name }) => sameName(name, String(sheet)));
    const stated = typeof sheet === 'number' ? (tables[sheet - 1] ?? named) : named;
    return (
      stated ?? fail('invalid_data', `${file} has no sheet \`${sheet}\`.`, suggest(String(sheet), names, 'sheets'))
    );
  }
  const scoreOf = (row: Row): number => namesFound(inspection, row) + Math.min(2, filledCells(row).length) / 4;
  const scores = tables.map(({ rows }) => Math.max(0, ...rows.slice(0, SAMPLED_ROWS).map(scoreOf)));
  const most = Math.max(...scores);
  const [best, rival] = tables.filter((_, at) => scores[at] === most);
  if (!best) fail('invalid_data', `${file} has no sheets.`);
  if (rival && most >= 1) {
    fail(
      'ambiguous_data',
      `In ${file}, both \`${best.name}\` and \`${rival.name}\` have the columns that the spec names.`,
      `State which to read under the source, such as \`${optionText('sheet', best.name)}\`.`,
    );
  }
  if (tables.length > 1) inspection.guesses.add(optionText('sheet', best.name));
  return best;
}
