import { quoteText } from '../../sql/dialects/duckdb/quoting.js';
import { type Cleaning, cleaningFor, textReading } from './cleaning.js';
import { epochReading, likelyUnit, looksLikeSerial, serialReading } from './epochs.js';
import { keyReading, nonNumbers, numberReadings } from './numbers.js';
import { castReading, type ColumnFacts, matcher, type Reading, type Stray } from './reading.js';
import { nonTimes, statedTimeReading, timeReadings, withStatedType } from './times.js';

const BOOLEAN = 'true|false|True|False|TRUE|FALSE';
const STATED_BOOLEAN = `${BOOLEAN}|[01tfTFyYnN]|[Yy]es|YES|[Nn]o|NO`;
const PHONE_NUMBER = '[+]\\d{9,15}';
const TIME_TYPES: readonly unknown[] = ['date', 'timestamp', 'timestamptz', 'spreadsheet_date'];

/** Rival readings for a column, all of which fit the values seen so far. */
export interface Proposal {
  readonly cleaning: Cleaning;
  readonly readings: readonly Reading[];
}

export function proposeText(seen: readonly string[], facts: ColumnFacts, warning?: string): Proposal {
  const cleaning = cleaningFor(seen, facts, 'text');
  return { cleaning, readings: [{ ...textReading(cleaning, facts), warning }] };
}

export function propose(seen: readonly string[], facts: ColumnFacts): Proposal | Stray {
  if (facts.statedType === 'text') return proposeText(seen, facts);
  const cleaning = cleaningFor(seen, facts, 'values');
  const { values } = cleaning;
  const isTime = facts.time !== undefined || facts.statedFormats.length > 0 || TIME_TYPES.includes(facts.statedType);
  const found = isTime ? forTime(values, facts) : facts.statedType ? forStated(values, facts) : forAny(values, facts);
  if (!Array.isArray(found)) return found;
  if (found.length > 0) return { cleaning, readings: found };
  return values.length > 0 ? proposeText(seen, facts) : proposeUndecided(seen, facts);
}

/** For a column that has shown no more than marks such as `NA`. Any other value starts the guess afresh. */
function proposeUndecided(seen: readonly string[], facts: ColumnFacts): Proposal {
  const cleaning = cleaningFor(seen, facts, 'text');
  const marks = [...new Set(cleaning.values)].map(quoteText);
  const accepts = (text: string): string => (marks.length > 0 ? `${text} IN (${marks.join(', ')})` : 'false');
  if (marks.length > 0 || !facts.isUsed) return { cleaning, readings: [{ ...textReading(cleaning, facts), accepts }] };
  // A bare NULL serves in any expression, whatever type that needs.
  const warning = `The column \`${facts.name}\` holds no values, so it is read as NULL. Its type can be stated under \`types\`.`;
  return { cleaning, readings: [{ type: 'INTEGER', convert: () => 'NULL', accepts, warning }] };
}

function forTime(values: readonly string[], facts: ColumnFacts): Reading[] | Stray {
  const found = timeCandidates(values, facts);
  if (!Array.isArray(found)) return found;
  // The compiler says best what is wrong with a time column that holds no times.
  return found.length > 0 ? found.map((reading) => withStatedType(reading, facts)) : forAny(values, facts);
}

function timeCandidates(values: readonly string[], facts: ColumnFacts): Reading[] | Stray {
  if (facts.statedType === 'spreadsheet_date') return [serialReading(values)];
  if (facts.statedFormats.length > 0) return [statedTimeReading(facts)];
  if (facts.time?.unit) return [epochReading(facts.time.unit, values, facts)];
  if (values.length === 0) return timeReadings(['2000-01-01 00:00'], facts).map(untilFirstValue);
  const misfits = nonTimes(values);
  const [value] = misfits;
  if (value === undefined) return timeReadings(values, facts);
  const unit = values.map(likelyUnit).find((likely) => likely !== undefined);
  const counts = values.filter((one) => likelyUnit(one) !== undefined);
  if (unit && counts.length >= values.length - misfits.length) return [epochReading(unit, values, facts)];
  if (misfits.length < values.length) return { value, expected: 'a time like the others' };
  const isMeantAsTime = facts.statedType !== undefined || looksLikeSerial(value) || /\d[-/:]\d|\d.* \d{4}$/.test(value);
  return isMeantAsTime ? { value, expected: 'a time in a known spelling' } : [];
}

function untilFirstValue(reading: Reading): Reading {
  return { ...reading, accepts: () => 'false' };
}

function forStated(values: readonly string[], facts: ColumnFacts): Reading[] | Stray {
  if (facts.statedType === 'boolean') return [{ ...castReading('BOOLEAN', STATED_BOOLEAN), plain: false }];
  const [value] = nonNumbers(values, facts);
  return value === undefined ? numberReadings(values, facts) : { value, expected: 'a number' };
}

function forAny(values: readonly string[], facts: ColumnFacts): Reading[] | Stray {
  if (values.length === 0) return [];
  if (values.every(matcher(BOOLEAN))) return [castReading('BOOLEAN', BOOLEAN)];
  if (facts.isKey) return [keyReading(values)].filter((reading) => reading !== undefined);
  if (values.some(matcher(PHONE_NUMBER))) return [];
  const misfits = nonNumbers(values, facts);
  const [value] = misfits;
  if (value === undefined) return numberReadings(values, facts);
  // Version numbers and sort codes look like dates with short years.
  const hasFullDate = (one: string): boolean => /\d{4}|[a-z/:]/i.test(one) && /\D/.test(one);
  if (values.every(hasFullDate) && nonTimes(values).length === 0) return timeReadings(values, facts);
  return isNumberColumn(values, misfits) ? { value, expected: 'a number' } : [];
}

/** Tells numbers with a few bad values among them from codes, such as invoices `536365` and `C536379`. */
function isNumberColumn(values: readonly string[], misfits: readonly string[]): boolean {
  if (misfits.some((value) => /^[+-]?0\d+([.,]\d+)?$/.test(value))) return false;
  const odd = new Set(misfits);
  const numbers = values.filter((value) => !odd.has(value));
  if (numbers.some((value) => /\D/.test(value))) return numbers.length >= misfits.length;
  const codes = [...odd].filter((value) => /^(?=.*\d)(?=.*[a-z-])[a-z\d][\w-]+$/i.test(value));
  const areSerials = numbers.every((value) => value.length >= 4 && value.length === numbers[0]?.length);
  const areWords = misfits.every((value) => /^[\p{L} ]+$/u.test(value));
  return numbers.length >= (areWords ? 2 : 1) * misfits.length && codes.length < (areSerials ? 1 : 2);
}
