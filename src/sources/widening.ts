import type { Column, SourceRequest } from '../spec/source-request.js';
import { quoteName, quoteText } from '../sql/dialects/duckdb/quoting.js';
import { sameName, ZONED } from './inspection.js';

const ZONELESS = /^(DATE|TIMESTAMP(_\w+)?)$/;
const WHOLE = /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/;
const MOST_DIGITS = 38;

/** A Parquet time of Spark's old kind, which DuckDB reads as a TIMESTAMP although it is a time in UTC. */
export const INT96 = 'INT96';

/**
 * Given the columns of all files, the cast that one file's column needs before they are united. DuckDB widens most
 * types rightly by itself. These are the cases where it would use the session's zone or lose digits.
 */
export function wideningOf(all: readonly Column[], request: SourceRequest): (column: Column) => string | undefined {
  const typesByName = new Map<string, Set<string>>();
  for (const { name, type } of all) {
    typesByName.set(name.toLowerCase(), (typesByName.get(name.toLowerCase()) ?? new Set<string>()).add(type));
  }
  return (column) => {
    const others = [...(typesByName.get(column.name.toLowerCase()) ?? [])].filter((type) => type !== column.type);
    return widenTime(column, others, request) ?? widenNumber(column, others, request);
  };
}

function widenTime({ name, type }: Column, others: readonly string[], { timezone }: SourceRequest): string | undefined {
  const value = quoteName(name);
  if (others.includes('VARCHAR')) {
    const inUtc = type === ZONED ? `timezone('UTC', ${value})` : type === INT96 ? value : undefined;
    return inUtc && `CAST(${inUtc} AS VARCHAR) || 'Z'`;
  }
  if (type === INT96) return `timezone('UTC', ${value})`;
  if (ZONELESS.test(type) && (others.includes(ZONED) || others.includes(INT96))) {
    return `timezone(${quoteText(timezone)}, CAST(${value} AS TIMESTAMP))`;
  }
  // Nanoseconds reach only to the year 2262, and other files may mark "never" with 9999.
  return type === 'TIMESTAMP_NS' && others.length > 0 ? `CAST(${value} AS TIMESTAMP)` : undefined;
}

function widenNumber({ name, type }: Column, others: readonly string[], { keys }: SourceRequest): string | undefined {
  const value = quoteName(name);
  const isKey = keys.some((key) => sameName(key, name));
  // pandas saves whole numbers as doubles in any file where one is missing.
  if (isKey && /^(FLOAT|DOUBLE)$/.test(type) && others.some((other) => WHOLE.test(other))) {
    const complaint = quoteText(`The key ${name} is a whole number in some files, but in another it is `);
    return `CAST(CASE WHEN ${value} % 1 <> 0 THEN error(${complaint} || ${value}) ELSE ${value} END AS BIGINT)`;
  }
  const { scale } = digitsOf(type);
  const isNarrow =
    type === 'FLOAT'
      ? others.some((other) => other !== 'DOUBLE')
      : others.some((other) => digitsOf(other).whole + scale > MOST_DIGITS);
  return isNarrow ? `CAST(${value} AS DOUBLE)` : undefined;
}

function digitsOf(type: string): { whole: number; scale: number } {
  const [, precision = WHOLE.test(type) ? 20 : 0, scale = 0] = /^DECIMAL\((\d+),(\d+)\)$/.exec(type) ?? [];
  return { whole: Number(precision) - Number(scale), scale: Number(scale) };
}
