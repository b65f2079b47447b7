import { asText, atAnyDepth } from './convert.js';

/** Left to itself, DuckDB would round 128-bit integers to DOUBLE, cut intervals to milliseconds and refuse negative ones. */
export const parquetValue = atAnyDepth((value, { name }) => {
  if (name === 'HUGEINT' || name === 'UHUGEINT') return `CAST(${value} AS DECIMAL(38, 0))`;
  return name === 'INTERVAL' ? asText(value) : value;
});
