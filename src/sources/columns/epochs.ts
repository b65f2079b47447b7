import type { TimeColumn } from '../../spec/source-request.js';
import { ZONED } from '../inspection.js';
import { type ColumnFacts, matcher, matchesSql, type Parser } from './parser.js';

type Unit = NonNullable<TimeColumn['unit']>;

/** `digits` is the length of a count between 1973 and 2286, which differs enough between units to tell them apart. */
const UNITS: Readonly<Record<Unit, { readonly digits: number; readonly toMicros: string }>> = {
  s: { digits: 10, toMicros: ' * 1000000' },
  ms: { digits: 13, toMicros: ' * 1000' },
  us: { digits: 16, toMicros: '' },
  ns: { digits: 19, toMicros: ' // 1000' },
};
const SERIAL = '\\d{1,6}(?:[.,]\\d+)?';

function usualPattern(unit: Unit): string {
  return `[1-9]\\d{${UNITS[unit].digits - 2},${UNITS[unit].digits - 1}}(?:[.]\\d+)?`;
}

export function likelyUnit(value: string): Unit | undefined {
  return (Object.keys(UNITS) as Unit[]).find((unit) => matcher(usualPattern(unit))(value));
}

/** Counts of `unit` since 1970. A stated unit takes any count that is a time before the year 5000. */
export function epochParser(unit: Unit, values: readonly string[], { name, time }: ColumnFacts): Parser {
  const { digits, toMicros } = UNITS[unit];
  const whole = values.every((value) => !value.includes('.'));
  const pattern = time?.unit ? `-?\\d{1,${Math.min(19, digits + 1)}}(?:[.]\\d+)?` : usualPattern(unit);
  const micros = (text: string): string =>
    whole || unit === 'ns'
      ? `CAST(${text} AS BIGINT)${toMicros}`
      : `CAST(CAST(${text} AS DECIMAL(28,6))${toMicros} AS BIGINT)`;
  const fits = (text: string): string =>
    `TRY_CAST(${text} AS BIGINT) IS NOT NULL${whole ? ` AND NOT contains(${text}, '.')` : ''}`;
  return {
    type: ZONED,
    convert: (text) => `timezone('UTC', make_timestamp(${micros(text)}))`,
    accepts: (text) => `${matchesSql(text, pattern)} AND ${fits(text)}`,
    guess: time?.unit ? undefined : `time: {column: ${name}, unit: ${unit}}`,
  };
}

/** Days since 30 December 1899, to the millisecond, as spreadsheets keep times. */
export function serialParser(values: readonly string[]): Parser {
  if (values.every(matcher('\\d+'))) {
    return {
      type: 'DATE',
      convert: (text) => `DATE '1899-12-30' + CAST(${text} AS INTEGER)`,
      accepts: (text) => matchesSql(text, '\\d{1,6}'),
    };
  }
  return {
    type: 'TIMESTAMP',
    convert: (text) =>
      `TIMESTAMP '1899-12-30' + to_milliseconds(CAST(CAST(replace(${text}, ',', '.') AS DOUBLE) * 86400000 AS BIGINT))`,
    accepts: (text) => matchesSql(text, SERIAL),
  };
}

/** Whether a value would be a day between 1954 and 2064 in a spreadsheet. */
export const looksLikeSerial = matcher('[2-5]\\d{4}(?:[.,]\\d+)?');
