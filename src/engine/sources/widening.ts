import type { Column, SourceRequest } from '../../spec/source-request.js';
import { quoteName, quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { sameName } from './inspection.js';

const ZONED = 'TIMESTAMP WITH TIME ZONE';
const ZONELESS = /^(DATE|TIMESTAMP(_\w+)?)$/;
const WHOLE = /^U?(TINYINT|SMALLINT|INTEGER|BIGINT|HUGEINT)$/;
const FLOATING = /^(FLOAT|DOUBLE)$/;

/**
 * Given the columns of all files, the cast that one file's column needs before they are united. DuckDB widens most
 * types rightly by itself. These are the mixes where it would use the session's zone or lose digits.
 */
export function wideningOf(all: readonly Column[], request: SourceRequest): (column: Column) => string | undefined {
  const typesByName = new Map<string, Set<string>>();
  for (const { name, type } of all) {
    typesByName.set(name.toLowerCase(), (typesByName.get(name.toLowerCase()) ?? new Set<string>()).add(type));
  }
  return ({ name, type }) => {
    const others = [...(typesByName.get(name.toLowerCase()) ?? [])].filter((other) => other !== type);
    const value = quoteName(name);
    if (others.includes('VARCHAR') && type === ZONED) return `CAST(timezone('UTC', ${value}) AS VARCHAR) || 'Z'`;
    if (others.includes(ZONED) && ZONELESS.test(type) && !others.includes('VARCHAR')) {
      return `timezone(${quoteText(request.timezone)}, CAST(${value} AS TIMESTAMP))`;
    }
    if (!FLOATING.test(type)) return undefined;
    // pandas saves whole numbers as doubles in any file where one is missing.
    if (request.keys.some((key) => sameName(key, name)) && others.some((other) => WHOLE.test(other))) {
      const complaint = quoteText(`The key ${name} is a whole number in some files, but in another it is `);
      return `CAST(CASE WHEN ${value} % 1 <> 0 THEN error(${complaint} || ${value}) ELSE ${value} END AS BIGINT)`;
    }
    return type === 'FLOAT' && others.some((other) => other !== 'DOUBLE') ? `CAST(${value} AS DOUBLE)` : undefined;
  };
}
