import { printable } from '../diagnostics/excerpt.js';

const DECIMALS = 4;
/** Outside this range, a fixed number of decimals would hide a number or invent digits. */
const [SMALLEST_FIXED, LARGEST_FIXED] = [0.001, 1e15];
/** No terminal is wider, so there is no use in measuring more. */
const LONGEST_CELL = 1000;

/** One column's values as text. Its numbers get the same count of decimals, so that their points line up. */
export function cellsOf(values: readonly unknown[]): { texts: string[]; numeric: boolean } {
  const present = values.filter((value) => value !== null);
  const numeric = present.length > 0 && present.every((value) => ['number', 'bigint'].includes(typeof value));
  const fixed = values.filter((value) => typeof value === 'number').filter(isFixed);
  const decimals = fixed.reduce((most, value) => Math.max(most, decimalsOf(value)), 0);
  const texts = values.map((value) =>
    typeof value === 'number' && isFixed(value) ? value.toFixed(decimals) : oneLine(textOf(value)),
  );
  return { texts, numeric };
}

/** Text that takes one line and cannot act on the terminal. */
export function oneLine(text: string): string {
  const start = text.length > LONGEST_CELL ? `${text.slice(0, LONGEST_CELL)}…` : text;
  return printable(start.replace(/[\n\r\t]/g, (control) => JSON.stringify(control).slice(1, -1)));
}

function isFixed(value: number): boolean {
  return value === 0 || (Math.abs(value) >= SMALLEST_FIXED && Math.abs(value) < LARGEST_FIXED);
}

function decimalsOf(value: number): number {
  return numberText(value).split('.')[1]?.length ?? 0;
}

function numberText(value: number): string {
  if (Number.isSafeInteger(value)) return String(value);
  return String(Number(isFixed(value) ? value.toFixed(DECIMALS) : value.toPrecision(DECIMALS)));
}

function textOf(value: unknown): string {
  if (value === null || value === undefined) return 'NULL';
  if (typeof value === 'number') return numberText(value);
  if (Array.isArray(value)) return `[${value.map(textOf).join(', ')}]`;
  if (typeof value !== 'object') return `${value as string | bigint | boolean}`;
  const entries = Object.entries(value).map(([key, item]) => `${key}: ${textOf(item)}`);
  return `{${entries.join(', ')}}`;
}
