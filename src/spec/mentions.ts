import { isRecord } from './records.js';

const LETTER = '[\\p{L}\\p{N}_]';
const PLACEHOLDER = /\{\w+\}/;
const TEMPLATES = /(?:[\p{L}\p{N}_]|\{\w+\})+/gu;
/** Keys whose text names no input column. */
const PROSE_KEYS = ['source', 'description', 'category'];

/** A test of whether the text of a spec, or of parts of one, names a column. It errs towards yes. */
export function mentionsIn(spec: object): (column: string) => boolean {
  const text = textsOf(spec).join('\n').toLowerCase();
  // `amount_{currency}` may name any column that starts so.
  const templates = [...new Set(text.match(TEMPLATES))]
    .map((word) => word.split(PLACEHOLDER))
    .filter((parts) => parts.length > 1 && parts.join('') !== '');
  return (column) => {
    const name = column.toLowerCase();
    const spelt = name.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replaceAll('"', '""?');
    return (
      new RegExp(`(?<!${LETTER})${spelt}(?!${LETTER})`, 'u').test(text) ||
      templates.some((parts) => name.startsWith(parts[0] ?? '') && parts.every((part) => name.includes(part)))
    );
  };
}

function textsOf(value: unknown, parentKey = ''): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => textsOf(item));
  if (!isRecord(value)) return [String(value)];
  const holdsNames = ['features', 'for', 'keys', 'lookups'].includes(parentKey);
  return Object.entries(value).flatMap(([key, held]) => {
    if (!holdsNames) return PROSE_KEYS.includes(key) ? [] : textsOf(held, key);
    // The keys of a `for` map can become column names inside quotes.
    const names = parentKey === 'keys' ? [key] : parentKey === 'for' && isRecord(held) ? Object.keys(held) : [];
    return [...names, ...textsOf(held)];
  });
}
