import { listOf } from '../../spec/lists.js';
import type { KeyRole, TimeColumn } from '../../spec/source-request.js';
import type { ColumnType, ReaderOptions } from '../../spec/source-schema.js';
import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { type Inspection, sameName } from '../inspection.js';

/** One way to turn a column of text into values. Its functions take and give SQL. */
export interface Parser {
  readonly type: string;
  readonly convert: (text: string) => string;
  /** True just for the texts that `convert` reads rightly. */
  readonly accepts: (text: string) => string;
  /** A plain cast does the same, so DuckDB's reader can be given the type. */
  readonly plain?: boolean;
  /** The option that would state this parser. */
  readonly guess?: string;
  readonly warning?: string;
  /** A convention of the file's locale. A column that fits only one settles it for the other columns. */
  readonly convention?: 'decimal point' | 'decimal comma' | 'day first' | 'month first' | 'year first';
  /** Wins over other parsers that fit just as well. */
  readonly usual?: boolean;
}

/** A value that does not belong among the others. */
export interface BadValue {
  readonly value: string;
  readonly expected: string;
}

/** Columns of text, wherever they come from. */
export interface TextTable {
  readonly from: string;
  readonly names: readonly string[];
  /** The field separator, which tells how likely a decimal comma is. */
  readonly delimiter?: string;
  /** Columns that the format itself marks as text. */
  readonly quoted?: readonly string[];
  /** Columns that the format itself marks as numbers, which have a decimal point whatever the file's locale. */
  readonly numeric?: readonly string[];
  /** Where a value stands, for a message: `e.csv, line 5`. */
  readonly locate: (column: string, value: string) => Promise<string>;
}

/** What the spec and the file say about a column before its values are seen. */
export interface ColumnFacts {
  readonly name: string;
  readonly options: ReaderOptions;
  readonly timezone: string;
  readonly delimiter: string;
  readonly statedType: ColumnType | undefined;
  readonly statedFormats: readonly string[];
  readonly time: TimeColumn | undefined;
  readonly role: KeyRole | undefined;
  readonly isNumeric: boolean;
  readonly isUsed: boolean;
}

export function factsOf({ request, options }: Inspection, table: TextTable, name: string): ColumnFacts {
  const stated = <T>(byColumn: Readonly<Record<string, T>> = {}): T | undefined =>
    Object.entries(byColumn).find(([column]) => sameName(column, name))?.[1];
  const uses = request.times.filter(({ column }) => sameName(column, name));
  const time = uses.find(({ format, unit, type }) => format ?? unit ?? type) ?? uses[0];
  const listed = request.keys.some((key) => sameName(key, name)) ? 'key' : undefined;
  const role = time ? undefined : (request.roles?.get(name.toLowerCase()) ?? listed);
  const isKey = role === 'key';
  const isNumeric = table.numeric?.includes(name) ?? false;
  return {
    name,
    options: isNumeric ? { ...options, decimal: '.', thousands: undefined } : options,
    timezone: request.timezone,
    delimiter: table.delimiter ?? ',',
    statedType: stated(options.types) ?? (isKey && table.quoted?.includes(name) ? 'text' : undefined),
    statedFormats: listOf(time?.format ?? stated(options.date_formats)),
    time,
    role,
    isNumeric,
    isUsed: isKey || time !== undefined || request.mentions(name),
  };
}

/** Patterns are written in the syntax that JavaScript and DuckDB share, and tested in both. */
export function matcher(pattern: string): (value: string) => boolean {
  const whole = new RegExp(`^(?:${pattern})$`);
  return (value) => whole.test(value);
}

export function matchesSql(text: string, pattern: string): string {
  return `regexp_full_match(${text}, ${quoteText(pattern)})`;
}

export function castParser(type: string, pattern: string): Parser {
  return {
    type,
    convert: (text) => `CAST(${text} AS ${type})`,
    accepts: (text) => matchesSql(text, pattern),
    plain: true,
  };
}
