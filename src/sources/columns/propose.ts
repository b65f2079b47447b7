import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { type Cleaning, cleaningFor, textParser } from './cleaning.js';
import { epochParser, likelyUnit, looksLikeSerial, serialParser } from './epochs.js';
import { keyParser, nonNumbers, numberParsers } from './numbers.js';
import { type BadValue, castParser, type ColumnFacts, matcher, type Parser } from './parser.js';
import { nonTimes, statedTimeParser, timeParsers, withStatedType } from './times.js';

const BOOLEAN = 'true|false|True|False|TRUE|FALSE';
const STATED_BOOLEAN = `${BOOLEAN}|[01tfTFyYnN]|[Yy]es|YES|[Nn]o|NO`;
const PHONE_NUMBER = '[+]\\d{9,15}';
const TIME_TYPES: readonly unknown[] = ['date', 'timestamp', 'timestamptz', 'spreadsheet_date'];

/** Candidate parsers for a column, all of which fit the values seen so far. */
export interface Proposal {
  readonly cleaning: Cleaning;
  readonly parsers: readonly Parser[];
}

export function proposeText(seen: readonly string[], facts: ColumnFacts, warning?: string): Proposal {
  const cleaning = cleaningFor(seen, facts, 'text');
  return { cleaning, parsers: [{ ...textParser(cleaning, facts), warning }] };
}

export function propose(seen: readonly string[], facts: ColumnFacts): Proposal | BadValue {
  if (facts.statedType === 'text') return proposeText(seen, facts);
  const cleaning = cleaningFor(seen, facts, 'values');
  const { values } = cleaning;
  const isTime = facts.time !== undefined || facts.statedFormats.length > 0 || TIME_TYPES.includes(facts.statedType);
  const found = isTime ? forTime(values, facts) : facts.statedType ? forStated(values, facts) : forAny(values, facts);
  if (!Array.isArray(found)) return found;
  if (found.length > 0) return { cleaning, parsers: found };
  return values.length > 0 ? proposeText(seen, facts) : proposeUndecided(seen, facts);
}

/** For a column that has shown only missing values such as `NA`. Any other value leads to a new proposal. */
function proposeUndecided(seen: readonly string[], facts: ColumnFacts): Proposal {
  const cleaning = cleaningFor(seen, facts, 'text');
  const marks = [...new Set(cleaning.values)].map(quoteText);
  const accepts = (text: string): string => (marks.length > 0 ? `${text} IN (${marks.join(', ')})` : 'false');
  if (marks.length > 0 || !facts.isUsed) return { cleaning, parsers: [{ ...textParser(cleaning, facts), accepts }] };
  // A bare NULL serves in any expression, whatever type that needs.
  const warning = `The column \`${facts.name}\` holds no values, so it is read as NULL. Its type can be stated under \`types\`.`;
  return { cleaning, parsers: [{ type: 'INTEGER', convert: () => 'NULL', accepts, warning }] };
}

function forTime(values: readonly string[], facts: ColumnFacts): Parser[] | BadValue {
  const found = timeCandidates(values, facts);
  if (!Array.isArray(found)) return found;
  // The compiler says best what is wrong with a time column that holds no times.
  return found.length > 0 ? found.map((parser) => withStatedType(parser, facts)) : forAny(values, facts);
}

function timeCandidates(values: readonly string[], facts: ColumnFacts): Parser[] | BadValue {
  if (facts.statedType === 'spreadsheet_date') return [serialParser(values)];
  if (facts.statedFormats.length > 0) return [statedTimeParser(facts)];
  if (facts.time?.unit) return [epochParser(facts.time.unit, values, facts)];
  if (values.length === 0) return timeParsers(['2000-01-01 00:00'], facts).map(untilFirstValue);
  const mismatches = nonTimes(values);
  const [value] = mismatches;
  if (value === undefined) return timeParsers(values, facts);
  const unit = values.map(likelyUnit).find((likely) => likely !== undefined);
  const counts = values.filter((one) => likelyUnit(one) !== undefined);
  if (unit && counts.length >= values.length - mismatches.length) return [epochParser(unit, values, facts)];
  if (mismatches.length < values.length) return { value, expected: 'a time like the others' };
  const isMeantAsTime = facts.statedType !== undefined || looksLikeSerial(value) || /\d[-/:]\d|\d.* \d{4}$/.test(value);
  return isMeantAsTime ? { value, expected: 'a time in a known spelling' } : [];
}

function untilFirstValue(parser: Parser): Parser {
  return { ...parser, accepts: () => 'false' };
}

function forStated(values: readonly string[], facts: ColumnFacts): Parser[] | BadValue {
  if (facts.statedType === 'boolean') return [{ ...castParser('BOOLEAN', STATED_BOOLEAN), plain: false }];
  const [value] = nonNumbers(values, facts);
  return value === undefined ? numberParsers(values, facts) : { value, expected: 'a number' };
}

function forAny(values: readonly string[], facts: ColumnFacts): Parser[] | BadValue {
  if (values.length === 0) return [];
  if (values.every(matcher(BOOLEAN))) return [castParser('BOOLEAN', BOOLEAN)];
  if (facts.role === 'key') return [keyParser(values)].filter((parser) => parser !== undefined);
  if (values.some(matcher(PHONE_NUMBER))) return [];
  const mismatches = nonNumbers(values, facts);
  const [value] = mismatches;
  if (value === undefined) return numberParsers(values, facts);
  // Version numbers and sort codes look like dates with short years.
  const hasFullDate = (one: string): boolean => /\d{4}|[a-z/:]/i.test(one) && /\D/.test(one);
  if (values.every(hasFullDate) && nonTimes(values).length === 0) return timeParsers(values, facts);
  return isNumberColumn(values, mismatches) ? { value, expected: 'a number' } : [];
}

/** Tells numbers with a few bad values among them from codes, such as invoices `536365` and `C536379`. */
function isNumberColumn(values: readonly string[], mismatches: readonly string[]): boolean {
  if (mismatches.some((value) => /^[+-]?0\d+([.,]\d+)?$/.test(value))) return false;
  const odd = new Set(mismatches);
  const numbers = values.filter((value) => !odd.has(value));
  if (numbers.some((value) => /\D/.test(value))) return numbers.length >= mismatches.length;
  const codes = [...odd].filter((value) => /^(?=.*\d)(?=.*[a-z-])[a-z\d][\w-]+$/i.test(value));
  const areSerials = numbers.every((value) => value.length >= 4 && value.length === numbers[0]?.length);
  const areWords = mismatches.every((value) => /^[\p{L} ]+$/u.test(value));
  return numbers.length >= (areWords ? 2 : 1) * mismatches.length && codes.length < (areSerials ? 1 : 2);
}
