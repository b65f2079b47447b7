import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { optionText } from '../inspection.js';
import { castParser, type ColumnFacts, matcher, matchesSql, type Parser } from './parser.js';

interface Style {
  readonly decimal: '.' | ',';
  readonly thousands: string;
}

const STYLES: readonly Style[] = [
  ...['', ',', ' ', "'"].map((thousands) => ({ decimal: '.' as const, thousands })),
  ...['', '.', ' ', "'"].map((thousands) => ({ decimal: ',' as const, thousands })),
];
const SEPARATORS: Readonly<Record<string, string>> = { ' ': '[ \u00a0\u202f]', "'": "['’]", ',': ',', '.': '[.]' };
const NOT_FINITE = '[+-]?(?:NaN|nan|NAN|[Ii]nf(?:inity)?|INF)';
const CURRENCY = /[$€£¥₹]/;
const ODD_MINUS = /^[(−]|-(\s?\D)?$/;
const LARGEST_BIGINT = 2n ** 63n - 1n;

/** How a column writes its numbers. */
interface Notation extends Style {
  readonly currency: string | undefined;
  readonly oddMinus: boolean;
  /** Leading zeros mark codes, unless the column is stated to hold numbers. */
  readonly zeros: boolean;
}

function patternOf({ decimal, thousands, currency, oddMinus, zeros }: Notation, whole = false): string {
  const digits = zeros ? '\\d+' : '0|[1-9]\\d*';
  const grouped = thousands
    ? `|[1-9]\\d{0,2}(?:${thousands === ',' ? ',\\d\\d)*(?:' : ''}${SEPARATORS[thousands]}\\d{3})+`
    : '';
  const fraction = `(?:(?:${digits}${grouped})(?:[${decimal}]\\d*)?|[${decimal}]\\d+)(?:[eE][+-]?\\d{1,3})?`;
  const bare = whole ? `(?:${digits}${grouped})` : fraction;
  const size = currency ? `(?:[${currency}] ?-?)?${bare}(?:[ \u00a0]?[${currency}])?` : bare;
  const beforeCurrency = currency ? `|${bare}-[ \u00a0]?[${currency}]` : '';
  const signed = oddMinus ? `[-+−]?${size}|${size}-${beforeCurrency}|\\(${size}\\)` : `[+-]?${size}`;
  return whole ? signed : `${signed}|${NOT_FINITE}`;
}

function notationsFor(values: readonly string[], { options, statedType }: ColumnFacts): Notation[] {
  const currency = CURRENCY.exec(values.find((value) => CURRENCY.test(value)) ?? '')?.[0];
  const oddMinus = values.some((value) => ODD_MINUS.test(value));
  return STYLES.filter(({ decimal }) => decimal === (options.decimal ?? decimal) && decimal !== options.thousands)
    .filter(({ thousands }) => thousands === '' || thousands === (options.thousands ?? thousands))
    .map((style) => ({ ...style, currency, oddMinus, zeros: statedType !== undefined }));
}

/** The values that are no numbers in the notation that fits most of them. */
export function nonNumbers(values: readonly string[], facts: ColumnFacts): string[] {
  return notationsFor(values, facts)
    .map((notation) => matcher(patternOf(notation)))
    .map((isNumber) => values.filter((value) => !isNumber(value)))
    .reduce((fewest, mismatches) => (mismatches.length < fewest.length ? mismatches : fewest), [...values]);
}

/** The parsers that fit all the values: none, one, or two that disagree about the decimal mark, as for `1,234`. */
export function numberParsers(values: readonly string[], facts: ColumnFacts): Parser[] {
  const fitting = notationsFor(values, facts).filter((notation) => values.every(matcher(patternOf(notation))));
  const [point, comma] = ['.', ','].map((mark) => fitting.find(({ decimal }) => decimal === mark));
  const hasMark = values.some((value) => /[.,]/.test(value));
  const showsConvention = hasMark && !(facts.isNumeric && point?.thousands === '');
  return [point, point && !hasMark ? undefined : comma]
    .filter((notation) => notation !== undefined)
    .map((notation) => ({
      ...parserFor(notation, values, facts),
      convention: showsConvention ? (notation.decimal === '.' ? 'decimal point' : 'decimal comma') : undefined,
      usual: notation === point && notation.thousands === '' && facts.delimiter !== ';',
    }));
}

function parserFor(notation: Notation, values: readonly string[], { statedType }: ColumnFacts): Parser {
  const { decimal, thousands } = notation;
  const whole = statedType !== 'number' && values.every(matcher(patternOf(notation, true)));
  const isHuge = (value: string): boolean => BigInt(value.replace(/\D/g, '')) > LARGEST_BIGINT;
  const type = whole && values.some(isHuge) ? 'DECIMAL(38,0)' : whole || statedType === 'integer' ? 'BIGINT' : 'DOUBLE';
  const pattern = patternOf(notation, whole);
  const tidy = (text: string): string => plainNumberSql(text, notation);
  const fits = (text: string): string =>
    `TRY_CAST(${tidy(text)} AS ${type}) IS NOT NULL` +
    (type === 'BIGINT' && !whole ? ` AND TRY_CAST(${tidy(text)} AS DOUBLE) % 1 = 0` : '');
  const guess = [optionText('decimal', decimal), ...(thousands ? [optionText('thousands', thousands)] : [])];
  return {
    type,
    convert: (text) => `CAST(${tidy(text)} AS ${type})`,
    accepts: (text) => matchesSql(text, pattern) + (type === 'DOUBLE' ? '' : ` AND ${fits(text)}`),
    plain: tidy('') === '' && (whole || type === 'DOUBLE'),
    guess: decimal === ',' || thousands ? guess.join(', ') : undefined,
  };
}

function plainNumberSql(text: string, { decimal, thousands, currency, oddMinus }: Notation): string {
  const without = (sql: string, pattern: string): string => `regexp_replace(${sql}, ${quoteText(pattern)}, '', 'g')`;
  let sql = currency ? without(text, `[${currency} \u00a0]`) : text;
  if (thousands === ',' || thousands === '.') sql = `replace(${sql}, '${thousands}', '')`;
  else if (thousands) sql = without(sql, SEPARATORS[thousands] ?? thousands);
  if (decimal === ',') sql = `replace(${sql}, ',', '.')`;
  return oddMinus ? `regexp_replace(${sql}, '^(?:−(.*)|(.*)-|\\((.*)\\))$', '-\\1\\2\\3')` : sql;
}

/** A key is a number only where no two different texts give the same number. pandas writes `12.0` if any key is missing. */
export function keyParser(values: readonly string[]): Parser | undefined {
  const whole = '0|-?[1-9]\\d{0,17}';
  const [plain, withPoint] = [whole, `(?:${whole})[.]0`].map((pattern) => castParser('BIGINT', pattern));
  if (values.every(matcher(whole))) return plain;
  return withPoint && values.every(matcher(`(?:${whole})[.]0`)) ? { ...withPoint, plain: false } : undefined;
}
