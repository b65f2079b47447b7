import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { columnOption, ZONED } from '../inspection.js';
import { type DateOrder, formatOf } from './date-format.js';
import { type ColumnFacts, matcher, matchesSql, type Parser } from './parser.js';

const ORDERS: readonly DateOrder[] = ['day first', 'month first', 'year first'];
const DAY = '\\d{4}-\\d\\d-\\d\\d';
const SECONDS = ':\\d\\d(?:[.]\\d+)?';

/** One family of spellings. `attempt` is NULL for a text of any other. */
interface TimeFormat {
  readonly type: string;
  readonly convert: (text: string) => string;
  readonly attempt: (text: string) => string;
}

/** The ISO spellings that a cast reads rightly. A cast to the wrong one would drop the clock or the offset. */
const ISO_FORMS = [
  { type: 'DATE', cast: 'DATE', pattern: DAY },
  { type: 'TIMESTAMP', cast: 'TIMESTAMP', pattern: `${DAY}(?:[ T]\\d\\d:\\d\\d(?:${SECONDS})?)?` },
  { type: ZONED, cast: 'TIMESTAMPTZ', pattern: `${DAY}[ T]\\d\\d:\\d\\d${SECONDS}(?:Z|[+-]\\d\\d(?::?\\d\\d)?)` },
].map(({ type, cast, pattern }) => ({
  type,
  fits: matcher(pattern),
  convert: (text: string) => `CAST(${text} AS ${cast})`,
  attempt: (text: string) => `CASE WHEN ${matchesSql(text, pattern)} THEN TRY_CAST(${text} AS ${cast}) END`,
}));

const isIso = (value: string): boolean => ISO_FORMS.some(({ fits }) => fits(value));

/** The values that are no times in the order of day and month that fits most of them. */
export function nonTimes(values: readonly string[]): string[] {
  const others = values.filter((value) => !isIso(value));
  return ORDERS.map((order) => others.filter((value) => !formatOf(value, order))).reduce((fewest, mismatches) =>
    mismatches.length < fewest.length ? mismatches : fewest,
  );
}

/** The parsers that fit all the values: several where the order of day and month is open. */
export function timeParsers(values: readonly string[], facts: ColumnFacts): Parser[] {
  const isoForms = ISO_FORMS.filter((form) => values.some((one) => ISO_FORMS.find(({ fits }) => fits(one)) === form));
  const iso = isoForms.filter(({ type }) => type !== 'DATE' || !isoForms.some((form) => form.type === 'TIMESTAMP'));
  const others = values.filter((value) => !isIso(value));
  if (others.length === 0) return [{ ...combine(iso, facts), plain: iso.length === 1 }];

  const spellings = ORDERS.flatMap((order) => {
    const formats = others.map((value) => formatOf(value, order));
    return formats.every((format) => format !== undefined) ? [{ order, formats: [...new Set(formats)] }] : [];
  });
  const isOpen = others.some((value) => formatOf(value, 'day first') !== formatOf(value, 'month first'));
  // Short years come first only as in `24-05-13`, or where nothing else fits.
  const likely = spellings.filter(
    ({ order, formats }, at) =>
      at === 0 || (isOpen && (order !== 'year first' || formats.some((format) => format.startsWith('%y-')))),
  );
  return likely.map(({ order, formats }) => ({
    ...combine([...iso, ...formatForms(formats)], facts),
    guess: columnOption('date_formats', facts.name, formats.length === 1 ? formats.join('') : formats),
    convention: isOpen ? order : undefined,
    usual: formats.every((format) => format.startsWith('%d.')),
  }));
}

export function statedTimeParser(facts: ColumnFacts): Parser {
  return combine(formatForms(facts.statedFormats), facts);
}

function formatForms(formats: readonly string[]): TimeFormat[] {
  const zoneOf = (format: string): string =>
    /%z/i.test(format) ? 'offset' : /(?<!%)Z$|UTC|GMT/.test(format) ? 'UTC' : 'none';
  return [...new Set(formats.map(zoneOf))].map((zone) => {
    // `%Y` would also take a year of two digits, so `%y` is tried first.
    const own = formats
      .filter((format) => zoneOf(format) === zone)
      .sort((one, other) => Number(one.includes('%Y')) - Number(other.includes('%Y')));
    const list = own.length === 1 ? own.map(quoteText).join('') : `[${own.map(quoteText).join(', ')}]`;
    const type = zone !== 'none' ? ZONED : own.some((one) => /%-?[HIMSTXcfgn]/.test(one)) ? 'TIMESTAMP' : 'DATE';
    const parse = (parser: string, text: string): string => {
      const parsed = `${parser}(${text}, ${list})`;
      if (zone === 'offset') return parsed;
      if (type === 'DATE') return `CAST(${parsed} AS DATE)`;
      const micros = own.some((format) => format.includes('%n')) ? `CAST(${parsed} AS TIMESTAMP)` : parsed;
      return zone === 'UTC' ? `timezone('UTC', ${micros})` : micros;
    };
    return { type, convert: (text) => parse('strptime', text), attempt: (text) => parse('try_strptime', text) };
  });
}

function combine(forms: readonly TimeFormat[], { timezone }: ColumnFacts): Parser {
  const type = [ZONED, 'TIMESTAMP'].find((wide) => forms.some((form) => form.type === wide)) ?? 'DATE';
  const attempts = (text: string): string =>
    `coalesce(${forms.map((form) => changeType(form.attempt(text), form.type, type, timezone)).join(', ')})`;
  const [only] = forms.length === 1 ? forms : [];
  const hasFullYear = (text: string): string =>
    forms.every((form) => 'fits' in form) ? '' : ` AND ${attempts(text)} >= '0100-01-01'`;
  return {
    type,
    convert: only?.convert ?? attempts,
    accepts: (text) => `${attempts(text)} IS NOT NULL${hasFullYear(text)}`,
  };
}

/** Times without a zone are in `timezone`. */
export function changeType(sql: string, from: string, to: string, timezone: string): string {
  if (from === to) return sql;
  if (from === ZONED) return changeType(`timezone(${quoteText(timezone)}, ${sql})`, 'TIMESTAMP', to, timezone);
  if (to === ZONED) return `timezone(${quoteText(timezone)}, ${changeType(sql, from, 'TIMESTAMP', timezone)})`;
  return `CAST(${sql} AS ${to})`;
}

/** The parser with the type that the spec states, if it states one. */
export function withStatedType(parser: Parser, { time, statedType, timezone }: ColumnFacts): Parser {
  const stated = time?.type ?? (statedType === 'spreadsheet_date' ? undefined : statedType?.toUpperCase());
  const type = stated === 'TIMESTAMPTZ' ? ZONED : stated;
  if (type === undefined || type === parser.type) return parser;
  const convert = (text: string): string => changeType(parser.convert(text), parser.type, type, timezone);
  return { ...parser, type, convert, plain: false };
}
