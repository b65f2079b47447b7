import type { ScalarType } from '../engines/duckdb/column-type.js';
import { asText, atAnyDepth, type Conversion } from '../engines/duckdb/convert.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';

/** From this width on, DuckDB copies a decimal's text into JSON, and that text may start with a bare point. */
const WIDE_DECIMAL = 16;
const WIDEST_DECIMAL = 38;

export const isoTime: Conversion<ScalarType> = (value, { name }) => {
  if (!name.startsWith('TIMESTAMP')) return value;
  const iso = `replace(${asText(value)}, ' ', 'T')`;
  return name === 'TIMESTAMP WITH TIME ZONE' ? `replace(${iso}, '+00', 'Z')` : iso;
};

/** Arithmetic leaves some NaNs a sign, which means nothing. */
const unsignedNan: Conversion<ScalarType> = (value, { name }) =>
  name === 'DOUBLE' || name === 'FLOAT' ? `CASE WHEN isnan(${value}) THEN abs(${value}) ELSE ${value} END` : value;

export const jsonScalar: Conversion<ScalarType> = (value, type) => {
  if (type.name === 'DOUBLE') return finiteOrText(value, value);
  // By way of its text, the FLOAT 0.1 stays 0.1 and does not become 0.10000000149011612.
  if (type.name === 'FLOAT') return finiteOrText(value, `CAST(${asText(value)} AS DOUBLE)`);
  return type.name === 'DECIMAL' ? withLeadingZero(value, type) : isoTime(value, type);
};

/** Makes DuckDB's JSON valid and its times ISO. It writes big integers and decimals in full by itself. */
export const jsonValue = atAnyDepth(jsonScalar, (key, type) => isoTime(unsignedNan(key, type), type));

function finiteOrText(value: string, number: string): string {
  const word = `CASE WHEN isnan(${value}) THEN 'NaN' WHEN ${value} > 0 THEN 'Infinity' ELSE '-Infinity' END`;
  return `CASE WHEN NOT isfinite(${value}) THEN to_json(${word}) ELSE to_json(${number}) END`;
}

function withLeadingZero(value: string, type: ScalarType): string {
  const [width = 0, scale] = type.arguments.map(Number);
  if (width !== scale || width < WIDE_DECIMAL) return value;
  if (width < WIDEST_DECIMAL) return `CAST(${value} AS DECIMAL(${width + 1}, ${scale}))`;
  return `replace(${asText(value)}, '.', '0.')`;
}

const TEXT_TYPES = ['VARCHAR', 'ENUM', 'BLOB', 'UNION', 'VARIANT'];
// Both patterns mean the same to DuckDB and to JavaScript.
const FORMULA = String.raw`^(\s*[-=+@]|[\t\r])`;
const HARMLESS = String.raw`^(-|[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?)$`;

/** Nested values are written as JSON. With the guard, an apostrophe keeps a spreadsheet from running text. */
export function csvValue(formulaGuard: boolean): Conversion {
  return (value, type) => {
    if (type.kind !== 'scalar') return asText(`to_json(${jsonValue(value, type)})`);
    if (!formulaGuard || !TEXT_TYPES.includes(type.name)) return unsignedNan(value, type);
    const text = asText(value);
    const matches = (pattern: string): string => `regexp_matches(${text}, ${quoteText(pattern)})`;
    return `CASE WHEN ${matches(FORMULA)} AND NOT ${matches(HARMLESS)} THEN '''' || ${text} ELSE ${text} END`;
  };
}

/** Column names come from the data too. */
export function guardedHeading(name: string): string {
  return new RegExp(FORMULA).test(name) && !new RegExp(HARMLESS).test(name) ? `'${name}` : name;
}
