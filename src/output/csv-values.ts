import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import { asText, type Conversion } from '../engines/duckdb/convert.js';
import { jsonValue } from './json-values.js';

const TEXT_TYPES = ['VARCHAR', 'ENUM', 'BLOB', 'UNION', 'VARIANT'];
// Both patterns mean the same to DuckDB and to JavaScript.
const FORMULA = String.raw`^(\s*[-=+@]|[\t\r])`;
const HARMLESS = String.raw`^(-|[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?)$`;

/** Nested values are written as JSON. With the guard, an apostrophe keeps a spreadsheet from running text. */
export function csvValue(formulaGuard: boolean): Conversion {
  return (value, type) => {
    if (type.kind !== 'scalar') return asText(`to_json(${jsonValue(value, type)})`);
    if (!formulaGuard || !TEXT_TYPES.includes(type.name)) return value;
    const text = asText(value);
    const matches = (pattern: string): string => `regexp_matches(${text}, ${quoteText(pattern)})`;
    return `CASE WHEN ${matches(FORMULA)} AND NOT ${matches(HARMLESS)} THEN '''' || ${text} ELSE ${text} END`;
  };
}

/** Column names come from the data too. */
export function guardedHeading(name: string): string {
  return new RegExp(FORMULA).test(name) && !new RegExp(HARMLESS).test(name) ? `'${name}` : name;
}
