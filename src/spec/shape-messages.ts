import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import type { Problem, SpecPath } from '../diagnostics/problem.js';
import { nearest, suggest } from '../diagnostics/suggest.js';
import { isRecord } from './records.js';
import { optionsOf, type Schema } from './schema-parts.js';

const LONGEST_SHOWN = 40;
const COUNT_AS_TEXT = ['a number', '`true`', '`false`'];

/** Keys that people bring from other tools, or write in the wrong place. */
const KEY_HINTS: ReadonlyMap<string, string> = new Map([
  ['source', 'Only the spec, `labels` and feature sets have a `source`. A step reads the step before it.'],
  ['partition_by', '`partition_by` goes under `frame`.'],
  ['order_by', '`order_by` goes under `frame`. To order events with equal times, use `tiebreak`.'],
  ['every', '`every` goes under `sliding`, or under `as_of` with `from` and `to`.'],
]);

const OTHER_WORDS: ReadonlyMap<string, string> = new Map([
  ['expression', 'expr'],
  ['filter', 'where'],
  ['input', 'source'],
  ['file', 'path'],
  ['timestamp', 'time'],
  ['time_column', 'time'],
  ['time_windows', 'windows'],
  ['tz', 'timezone'],
]);

/** The key among `keys` that `written` stands for, if that is clear. */
export function keyMeant(written: string, keys: readonly string[]): string | undefined {
  const synonym = OTHER_WORDS.get(written.toLowerCase());
  if (synonym !== undefined && keys.includes(synonym)) return synonym;
  const near = KEY_HINTS.has(written) ? undefined : nearest(written, keys);
  return near !== undefined && (written.length > 5 || isOneSlipFrom(written.toLowerCase(), near)) ? near : undefined;
}

/** Two edits turn many a short word into another key: `from` into `frame`, `type` into `time`. */
function isOneSlipFrom(word: string, key: string): boolean {
  const letters = (text: string): string => [...text].sort().join('');
  return distance(word, key) <= 1 || letters(word) === letters(key);
}

export function unknownKey(path: SpecPath, keys: readonly string[], meant: string | undefined): Problem {
  const key = String(path.at(-1));
  const hint =
    meant === undefined
      ? (KEY_HINTS.get(key) ?? `The keys here are: ${keys.join(', ')}.`)
      : `Did you mean \`${meant}\`?`;
  return { code: 'unknown_key', message: `Unknown key \`${clip(key)}\`.`, hint, place: { path, onKey: true } };
}

export function missingKey(path: SpecPath, key: string, schema: Schema): Problem {
  return {
    code: 'missing_key',
    message: `${subject(path)} has no \`${key}\`.`,
    hint: `Add \`${key}\`. ${schema.description ?? ''}`.trim(),
    place: { path, onKey: true },
  };
}

export function wrongValue(path: SpecPath, value: unknown, schema: Schema, about: string | undefined): Problem {
  const options = optionsOf(schema);
  const words = options.flatMap(wordsOf);
  const forms = new Set(options.flatMap(describeSchema));
  const expected = [...forms].filter((form) => !(forms.has('text') && COUNT_AS_TEXT.includes(form)));
  const isEmpty = value === null || value === '' || (Array.isArray(value) && value.length === 0);
  const message = isEmpty
    ? `${subject(path)} is empty.`
    : `${subject(path)} must be ${either(expected)}, not ${describeValue(value)}.`;
  const advice = isEmpty ? `Write ${either(expected)}. ${about ?? ''}`.trim() : about;
  const hint = typeof value === 'string' && nearest(value, words) ? suggest(value, words, 'choices') : advice;
  return { code: 'invalid_value', message, hint, place: { path, onKey: value === null } };
}

function subject(path: SpecPath): string {
  const last = path.at(-1);
  if (last === undefined) return 'The spec';
  if (typeof last === 'number') return `Item ${last + 1} of \`${path.at(-2) ?? 'the spec'}\``;
  return path.at(-2) === 'features' ? `The feature \`${clip(last)}\`` : `\`${clip(last)}\``;
}

function wordsOf(schema: Schema): string[] {
  if (schema instanceof z.ZodEnum) return schema.options.map(String);
  if (schema instanceof z.ZodLiteral) return [...schema.values].map(String);
  const examples = schema instanceof z.ZodString ? schema.meta()?.examples : undefined;
  return Array.isArray(examples) ? examples.map(String) : [];
}

function describeSchema(schema: Schema): string[] {
  const words = wordsOf(schema);
  if (words.length > 0) return words.map((word) => `\`${word}\``);
  if (schema instanceof z.ZodBoolean) return ['`true`', '`false`'];
  if (schema instanceof z.ZodNumber) return [describeNumber(schema)];
  if (schema instanceof z.ZodString) return [schema.maxLength === 1 ? 'one character' : 'text'];
  if (schema instanceof z.ZodArray) return ['a list'];
  if (schema instanceof z.ZodUnknown) return ['a value that JSON can hold'];
  if (!(schema instanceof z.ZodObject)) return ['a map'];
  const required = Object.keys(schema.shape).filter((key) => !(schema.shape[key] instanceof z.ZodOptional));
  return [required.length > 0 ? `\`{${required.map((key) => `${key}: …`).join(', ')}}\`` : 'a map of keys'];
}

function describeNumber(schema: z.ZodNumber): string {
  if (schema.safeParse(1.5).success) return 'a number';
  if (schema.safeParse(-1).success) return 'a whole number';
  return `a whole number from ${schema.safeParse(0).success ? 0 : 1} up`;
}

function describeValue(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (isRecord(value)) return 'a map';
  if (typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean') {
    return `\`${clip(String(value))}\``;
  }
  if (value instanceof Date) return 'an invalid date';
  return value === undefined ? 'undefined' : `a JavaScript ${Object.prototype.toString.call(value).slice(8, -1)}`;
}

function either(choices: readonly string[]): string {
  return choices.length > 1 ? `${choices.slice(0, -1).join(', ')} or ${choices.at(-1)}` : choices.join('');
}

function clip(text: string): string {
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}
