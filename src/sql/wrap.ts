import { BREAK } from './layout.js';

// Breaks long expressions into lines. It works on printed text, so that it also serves the SQL that a dialect spells
// itself. It only ever adds white space between tokens, and never touches what is quoted.

const INDENT = 2;
/** Deeper nesting is not indented further, or no room would be left on the line. */
const DEEPEST_INDENT = 40;
/** A list whose items are all this short, and more than this many, has several to a line. */
const SHORT_ITEM = 36;
const FEW_ITEMS = 6;

/** What a line may start with, loosest first. Lines that start with an operator are indented. */
const BREAKS = [
  ',',
  'WHEN ELSE',
  'THEN',
  'OR',
  'AND',
  '< > = <= >= <> LIKE ILIKE',
  '- + || >>',
  '* / // % div',
  'FILTER',
];
const RANKS = new Map(BREAKS.flatMap((tokens, rank) => tokens.split(' ').map((token) => [token, rank] as const)));
const OPENING = new Set(['(', '[', '{', 'CASE']);
const CLOSING = new Set([')', ']', '}', 'END']);
const [COMMA, BRANCH] = [0, 1];

const AFTER_TEXT = String.raw`"[^"]*"|\x60[^\x60]*\x60|/\*.*?\*/|[()[\]{},]|(?<![\p{L}\p{N}_.])(?:CASE|END)(?![\p{L}\p{N}_])|(?<= )(?:[A-Z]{2,7}|div|[-+*/%<>=|]{1,2})(?= )`;
const TOKENS = new RegExp(String.raw`'[^']*'|${AFTER_TEXT}`, 'gu');
const TOKENS_WITH_ESCAPES = new RegExp(String.raw`'[^'\\]*(?:\\[^][^'\\]*)*'|${AFTER_TEXT}`, 'gu');

/** What stands between two brackets, or between CASE and END. */
interface Group {
  readonly start: number;
  end: number;
  /** Where a new line may start, and the index in `BREAKS` of the reason. */
  readonly breaks: { readonly at: number; readonly rank: number }[];
  readonly groups: Group[];
}

/** The text in lines of at most `width`, as far as its names and strings allow. */
export function wrap(text: string, width: number, backslashEscapes: boolean): string {
  if (text.length <= width) return text;

  /** `tail` is the length of what will follow on the last line. */
  const lines = (group: Group, from: number, to: number, indent: number, tail: number): string => {
    const whole = text.slice(from, to).trim();
    if (indent + whole.length + tail <= width) return whole;
    const deeper = Math.min(indent + INDENT, DEEPEST_INDENT);
    const breaks = group.breaks.filter(({ at }) => at > from + 1 && at < to);
    if (breaks.length === 0) {
      const [inner] = group.groups
        .filter(({ start, end }) => start > from && end < to && end > start)
        .sort((a, b) => b.end - b.start - (a.end - a.start));
      if (!inner) return whole;
      const head = lines(group, from, inner.start, indent, 0);
      const body = lines(inner, inner.start, inner.end, deeper, 0);
      return head + newLine(deeper) + body + newLine(indent) + lines(group, inner.end, to, indent, tail);
    }
    const loosest = breaks.reduce((least, { rank }) => Math.min(least, rank), Infinity);
    const starts = [from, ...breaks.filter(({ rank }) => rank === loosest).map(({ at }) => at)];
    const hanging = loosest > BRANCH ? deeper : indent;
    const pieces = starts.map((start, index) => {
      const next = starts[index + 1];
      return lines(group, start, next ?? to, index === 0 ? indent : hanging, next === undefined ? tail : 0);
    });
    const fills = loosest === COMMA && pieces.length > FEW_ITEMS && pieces.every(({ length }) => length <= SHORT_ITEM);
    return (fills ? filled(pieces, width - indent) : pieces).join(newLine(hanging));
  };
  return lines(parse(text, backslashEscapes ? TOKENS_WITH_ESCAPES : TOKENS), 0, text.length, 0, 0);
}

function parse(text: string, tokens: RegExp): Group {
  const root: Group = { start: 0, end: text.length, breaks: [], groups: [] };
  const open = [root];
  for (let match = tokens.exec(text); match; match = tokens.exec(text)) {
    const { 0: token, index } = match;
    const group = open.at(-1) ?? root;
    if (OPENING.has(token)) {
      const inner = { start: index + token.length, end: text.length, breaks: [], groups: [] };
      group.groups.push(inner);
      open.push(inner);
    } else if (CLOSING.has(token)) {
      group.end = index;
      open.pop();
    } else {
      const rank = RANKS.get(token);
      if (rank !== undefined) group.breaks.push({ at: rank === COMMA ? index + 1 : index, rank });
    }
  }
  return root;
}

function newLine(indent: number): string {
  return BREAK + ' '.repeat(indent);
}

function filled(items: readonly string[], width: number): string[] {
  const rows: string[] = [];
  for (const item of items) {
    const row = rows.pop();
    rows.push(...(row === undefined ? [item] : row.length + item.length < width ? [`${row} ${item}`] : [row, item]));
  }
  return rows;
}
