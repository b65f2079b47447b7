import { widthOf } from './display-width.js';

const LONGEST_LINE = 110;
const LEAD = 40;

export interface Excerpt {
  readonly line: string;
  /** Spaces, then carets under the marked part. */
  readonly marker: string;
}

/** Keeps text from a spec or from data from acting on the terminal. */
export function printable(text: string): string {
  return text.replace(/(?![\n\t])[\p{Cc}\u202A-\u202E\u2066-\u2069]/gu, '\uFFFD');
}

/** A line, trimmed around the marked part where it is long. `column` counts from 1. */
export function excerpt(lineText: string, column: number, length: number): Excerpt {
  const start = column - 1;
  const from = Math.max(0, Math.min(start - LEAD, lineText.length - LONGEST_LINE));
  const to = from + LONGEST_LINE;
  const part = (begin: number, end: number): string =>
    printable(lineText.slice(begin, Math.min(end, to)))
      .replace(/\p{Cs}/gu, '')
      .replaceAll('\t', '    ');
  const before = (from > 0 ? '…' : '') + part(from, start);
  const marked = part(start, start + length);
  const after = part(start + length, to) + (lineText.length > to ? '…' : '');
  return {
    line: before + marked + after,
    marker: ' '.repeat(widthOf(before)) + '^'.repeat(Math.max(1, widthOf(marked))),
  };
}
