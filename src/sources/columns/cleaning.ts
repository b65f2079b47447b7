import { listOf } from '../../spec/lists.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { columnOption, optionText } from '../inspection.js';
import type { ColumnFacts, Parser } from './parser.js';

/** What people write for a missing number or time. In a column of text these are values: `NA` is also Namibia. */
export const MISSING = /^(|#?n\/?a|<na>|nat|null|\(null\)|none|nil|\\N|[-–—.?]|--|0000-00-00( 00:00:00)?)$/i;

/** As East Asian keyboards type numbers and times. */
const FULL_WIDTH = '０１２３４５６７８９．，＋－／：';

/** What is done to a column's text before it is converted, and the values that are then left. */
export interface Cleaning {
  readonly sql: string;
  readonly values: readonly string[];
  readonly guesses: readonly string[];
}

/** The same characters as DuckDB's `trim` drops. */
export function trimSpaces(value: string): string {
  return value.replace(/^\p{Zs}+|(?<!\p{Zs})\p{Zs}+$/gu, '');
}

function narrowed(value: string): string {
  return value.replace(/[\uff00-\uff1f]/g, (mark) => (FULL_WIDTH.includes(mark) ? mark.normalize('NFKC') : mark));
}

/** Does only what the values seen so far call for, so that the SQL for a clean file stays short. */
export function cleaningFor(seen: readonly string[], facts: ColumnFacts, target: 'text' | 'values'): Cleaning {
  const { name, options, time } = facts;
  const trims = (target === 'values' || options.trim !== false) && seen.some((value) => value !== trimSpaces(value));
  const narrows = target === 'values' && seen.some((value) => value !== narrowed(value));
  const trimmed = seen
    .map((value) => (trims ? trimSpaces(value) : value))
    .map((one) => (narrows ? narrowed(one) : one));
  const isMissing = (value: string): boolean =>
    target === 'values' ? MISSING.test(value) || (time !== undefined && /^nan$/i.test(value)) : trims && value === '';
  const stated = listOf(options.null_values);
  const missing = new Set([...stated, ...trimmed.filter(isMissing).sort()]);
  const guessed = [...missing].filter((value) => value !== '' && !stated.includes(value));
  const wide = trims ? `trim(${quoteName(name)})` : quoteName(name);
  const text = narrows ? `translate(${wide}, '${FULL_WIDTH}', '${narrowed(FULL_WIDTH)}')` : wide;
  return {
    sql: [...missing].reduce((sql, value) => `nullif(${sql}, ${quoteText(value)})`, text),
    values: trimmed.filter((value) => !missing.has(value)),
    guesses: [...(trims ? ['trim: true'] : []), ...(guessed.length > 0 ? [optionText('null_values', guessed)] : [])],
  };
}

/** The parser rejects texts that need cleaning which it does not do, so that the next proposal adds it. */
export function textParser({ values }: Cleaning, { name, options, statedType }: ColumnFacts): Parser {
  const joinsAccents = options.normalize !== false && values.some((value) => value !== value.normalize());
  const isTidy = (text: string): string[] => [
    ...(options.trim === false ? [] : [`${text} = trim(${text})`]),
    ...(options.normalize === false || joinsAccents ? [] : [`${text} = nfc_normalize(${text})`]),
  ];
  const hidesNumbers = !statedType && values.length > 0 && values.every((value) => /^\d+$/.test(value));
  return {
    type: 'VARCHAR',
    convert: (text) => (joinsAccents ? `nfc_normalize(${text})` : text),
    accepts: (text) => isTidy(text).join(' AND ') || 'true',
    plain: !joinsAccents,
    guess: joinsAccents ? 'normalize: true' : hidesNumbers ? columnOption('types', name, 'text') : undefined,
  };
}
