import { MISSING } from '../../columns/cleaning.js';
import { tidyName, uniqueNames } from '../../columns/select.js';
import { expectedNames, type Inspection, optionText, sameName } from '../../inspection.js';
import { noteNames } from '../../namesakes.js';

/** A row of a text file or a sheet, and the line on which it starts. */
export interface Row {
  readonly cells: readonly string[];
  readonly line: number;
}

export interface Header {
  /** The lines above the header, or above the first row where there is none. */
  readonly skip: number;
  readonly isPresent: boolean;
  /** One for each field, unique whatever their case. */
  readonly names: readonly string[];
  /** The names made up for fields whose header cell is empty. */
  readonly unnamed: readonly string[];
}

export function isInBody({ skip, isPresent }: Header, line: number): boolean {
  return line > skip + Number(isPresent);
}

export function filledCells({ cells }: Row): string[] {
  return cells.map((cell) => cell.trim()).filter((cell) => cell !== '');
}

/** How many of the columns that the spec needs a row names. */
export function namesFound({ request }: Inspection, row: Row): number {
  const cells = filledCells(row).map(tidyName);
  return expectedNames(request).filter((name) => cells.some((cell) => sameName(cell, name))).length;
}

export function usualWidth(rows: readonly Row[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].sort(([width, count], [other, otherCount]) => otherCount - count || other - width)[0]?.[0] ?? 0;
}

/** Finds the header among the first rows, unless all are empty. */
export function findHeader(inspection: Inspection, file: string, rows: readonly Row[]): Header | undefined {
  const { options, guesses, warnings } = inspection;
  const filled = rows.filter((row) => row.line > (options.skip ?? 0) && filledCells(row).length > 0);
  const row = options.skip === undefined ? firstTableRow(inspection, filled) : filled[0];
  if (!row) return undefined;
  const skip = row.line - 1;
  const isPresent = options.header === undefined ? !looksLikeData(inspection, row) : options.header === true;
  const given = Array.isArray(options.header) ? options.header : row.cells.map((cell) => (isPresent ? cell : ''));
  const names = uniqueNames(given);
  noteNames(inspection, given, names);
  const unnamed = isPresent ? names.filter((_, at) => !given[at]?.trim()) : [];
  const below = isPresent && options.header === undefined ? filled.slice(filled.indexOf(row) + 1) : [];
  const units = unitsRow(inspection, names, below);
  if (units) {
    guesses.add(optionText('skip', units.line)).add(optionText('header', names));
    warnings.add(`${file}, line ${units.line} is taken for a row of units. If it is data, state \`header: true\`.`);
    return { skip: units.line, isPresent: false, names, unnamed };
  }
  if (skip > 0 && options.skip === undefined) guesses.add(optionText('skip', skip));
  if (!isPresent && options.header === undefined) guesses.add(optionText('header', false));
  return { skip, isPresent, names, unnamed };
}

function firstTableRow(inspection: Inspection, rows: readonly Row[]): Row | undefined {
  const width = usualWidth(rows);
  const fullest = Math.max(...rows.map((row) => Math.min(width, filledCells(row).length)));
  const isFull = (row: Row): boolean => filledCells(row).length >= Math.max(Math.min(2, fullest), fullest - 1);
  const scores = rows.map((row) => namesFound(inspection, row) * 2 + Number(isFull(row)));
  const best = Math.max(...scores);
  if (best >= 2) return rows[scores.indexOf(best)];
  // In a file with no header, a first row with gaps is still data.
  return rows.find((row) => row.cells.length >= width && (isFull(row) || looksLikeData(inspection, row))) ?? rows[0];
}

function looksLikeData(inspection: Inspection, row: Row): boolean {
  const cells = filledCells(row);
  const values = cells.filter((cell) => /^[+-]?\d[\d.,:/ TZ+-]*$/.test(cell));
  return values.length * 2 >= cells.length && namesFound(inspection, row) === 0;
}

/** The row below the header, if it holds no time and no number, but words such as `kg` above numbers or times. */
function unitsRow({ request }: Inspection, names: readonly string[], [row, ...below]: readonly Row[]): Row | undefined {
  const cells = row?.cells.map((cell) => cell.trim()) ?? [];
  const columnsOf = (wanted: readonly string[]): number[] =>
    names.flatMap((name, at) => (wanted.some((one) => sameName(one, name)) ? at : []));
  const [keys, times] = [columnsOf(request.keys), columnsOf(request.times.map(({ column }) => column))];
  const isValue = (cell = ''): boolean => /^\s*[+-]?[.,]?\d/.test(cell) && !/^[01] ?(\/|or) ?[01]$/.test(cell);
  const isMissing = (cell = ''): boolean => MISSING.test(cell.trim()) || /^(nan|[+-]?inf.*)$/i.test(cell);
  const isUnit = (at: number): boolean => {
    const cell = cells[at] ?? '';
    const values = below.map((other) => other.cells[at]).filter((value) => !isMissing(value));
    const standsOut = /^[[(].*[\])]$/.test(cell) || (values.length > 0 && values.every(isValue));
    return !isMissing(cell) && /^([^\d]+[23]?|\W?[01] ?(\/|or) ?[01])\W?$/.test(cell) && standsOut;
  };
  const hasKey = keys.some((at) => !isMissing(cells[at]) && !isUnit(at));
  const hasTime = times.some((at) => !isMissing(cells[at]) && !isUnit(at));
  const isDescribed = times.length > 0 ? !hasTime && (!hasKey || times.some(isUnit)) : keys.length > 0 && !hasKey;
  const holdsUnits = !cells.some(isValue) && cells.some((_, at) => isUnit(at) && !keys.includes(at));
  return isDescribed && holdsUnits ? row : undefined;
}
