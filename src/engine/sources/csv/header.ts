import { expectedNames, type Inspection, optionText, sameName } from '../inspection.js';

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
export function findHeader(inspection: Inspection, rows: readonly Row[]): Header | undefined {
  const { options, guesses } = inspection;
  const filled = rows.filter((row) => row.line > (options.skip ?? 0) && filledCells(row).length > 0);
  const row = options.skip === undefined ? firstTableRow(inspection, filled) : filled[0];
  if (!row) return undefined;
  const skip = row.line - 1;
  const isPresent = options.header === undefined ? !looksLikeData(inspection, row) : options.header === true;
  if (skip > 0 && options.skip === undefined) guesses.add(optionText('skip', skip));
  if (!isPresent && options.header === undefined) guesses.add(optionText('header', false));
  const given = Array.isArray(options.header) ? options.header : row.cells.map((cell) => (isPresent ? cell : ''));
  const names = uniqueNames(given);
  return { skip, isPresent, names, unnamed: isPresent ? names.filter((_, at) => !given[at]?.trim()) : [] };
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

function tidyName(name: string): string {
  return name
    .replace(/\s+/g, (spaces) => (/^ +$/.test(spaces) ? spaces : ' '))
    .trim()
    .normalize();
}

/** Names as DuckDB would give them: `column3` for a missing one, `amount_1` for a second `amount`. */
export function uniqueNames(given: readonly string[]): string[] {
  const tidy = given.map((name, at) => tidyName(name) || `column${at}`);
  const written = new Set(tidy.map((name) => name.toLowerCase()));
  const taken = new Set<string>();
  return tidy.map((name) => {
    let unique = name;
    const isFree = (): boolean =>
      !taken.has(unique.toLowerCase()) && (unique === name || !written.has(unique.toLowerCase()));
    for (let copy = 1; !isFree(); copy++) unique = `${name}_${copy}`;
    taken.add(unique.toLowerCase());
    return unique;
  });
}
