import { WindrowError } from '../../diagnostics/windrow-error.js';
import { columnOption, optionText, sameName } from '../inspection.js';
import { looksLikeSerial } from './epochs.js';
import type { BadValue, ColumnFacts, Parser, TextTable } from './parser.js';

const LONGEST_SHOWN = 80;

function shown(value: string): string {
  return `\`${value.length > LONGEST_SHOWN ? `${value.slice(0, LONGEST_SHOWN)}…` : value}\``;
}

/** The words for what `parser` wants, for when a value does not fit it. */
export function expectedBy({ type }: Parser, { statedFormats, time, statedType }: ColumnFacts): string {
  if (statedFormats.length > 0) return `a time in the format ${statedFormats.join(' or ')}`;
  if (time?.unit) return `a time in the unit ${time.unit}`;
  if (/^(DATE|TIME)/.test(type)) return 'a time like the others';
  return type === 'BOOLEAN' ? 'true or false' : statedType === 'integer' ? 'a whole number' : 'a number';
}

export async function badValueError(table: TextTable, facts: ColumnFacts, bad: BadValue): Promise<WindrowError> {
  const place = await table.locate(facts.name, bad.value);
  const message = `${place}: ${shown(bad.value)} in the column \`${facts.name}\` is not ${bad.expected}.`;
  return new WindrowError({ code: 'invalid_data', message, hint: badValueHint(facts, bad) });
}

function badValueHint({ name, time }: ColumnFacts, { value, expected }: BadValue): string {
  const asMissing = `Correct it, or state \`${optionText('null_values', [value])}\` under the source if it means NULL.`;
  if (sameName(value, name)) return 'The header seems to be repeated. If files were joined, list them separately.';
  if (!expected.includes('time')) {
    return `${asMissing} If the column holds text, state \`${columnOption('types', name, 'text')}\`.`;
  }
  if (looksLikeSerial(value)) {
    return `If it is a spreadsheet's date, state \`${columnOption('types', name, 'spreadsheet_date')}\` under the source.`;
  }
  const option = time ? `time: {column: ${name}, format: …}` : `date_formats: {${name}: …}`;
  return `${asMissing} For another spelling, state \`${option}\`${time ? ', or a `unit` for epoch numbers' : ''}.`;
}

export async function ambiguityError(
  table: TextTable,
  { name, time }: ColumnFacts,
  values: readonly string[],
  candidates: readonly Parser[],
): Promise<WindrowError> {
  const value = values.find((one) => /^\d{1,2}\D+\d|[.,]/.test(one)) ?? values[0] ?? '';
  const optionFor = ({ guess = optionText('decimal', '.') }: Parser): string => {
    const format = /^date_formats: .*: ('.*')}$/.exec(guess)?.[1];
    return `\`${time && format ? `time: {column: ${name}, format: ${format}}` : guess}\``;
  };
  const place = await table.locate(name, value);
  const locale = candidates.map(({ convention }) => `the ${convention}`).join(' or ');
  return new WindrowError({
    code: 'ambiguous_data',
    message: `${place}: ${shown(value)} in the column \`${name}\` can be read with ${locale}, and no other value tells which.`,
    hint: `State ${candidates.map(optionFor).join(' or ')}${time ? '' : ' under the source'}.`,
  });
}
