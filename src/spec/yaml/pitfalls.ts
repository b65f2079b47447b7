import type { Problem } from '../../diagnostics/problem.js';
import type { SpecText } from '../spec-text.js';
import { quoteHint } from './quoting.js';

/** A common YAML mistake. The pattern's `at` group is the part of the line to mark. */
interface Pitfall {
  readonly pattern: RegExp;
  readonly message: string;
  readonly hint: (marked: string) => string;
}

const LONGEST_EXAMINED = 2000;
const LEAD = String.raw`^ *(?:- +)*`;
const KEY = String.raw`${LEAD}(?:[^\s:'"[{][^:]*|"[^"]*"|'[^']*'): +`;
const KEY_OR_ITEM = String.raw`(?:${KEY}|^ *(?:- +)+(?!["'][^"']*["']:))`;
const FLOW_ITEM = String.raw`(?:${LEAD}|${KEY})[[{](?:"[^"]*"|'[^']*'|[^"'])*?(?<=[[{,] *|: +)(?! )`;
const pattern = (source: string): RegExp => new RegExp(source, 'd');

const FIRST_CHARACTER = 'YAML gives the first character of this value a meaning of its own.';

const PITFALLS: readonly Pitfall[] = [
  {
    pattern: pattern(String.raw`^ *(?<at>\t+)`),
    message: 'YAML does not allow tabs for indenting.',
    hint: () => 'Indent with spaces.',
  },
  {
    pattern: pattern(String.raw`${LEAD}(?<at>\{\w+\}[^\s:]*):(?: |$)`),
    message: 'YAML reads a name that starts with `{` as a map.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${KEY_OR_ITEM}(?<at>\{\w+\}.*\S)`),
    message: 'YAML reads a value that starts with `{` as a map.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${FLOW_ITEM}(?<at>(?:[^,:[\]{}"']*\{\w+\})+(?:[^,:[\]{}]*[^\s,:[\]{}])?)`),
    message: 'Inside `{…}` or `[…]`, YAML takes the braces of a template for its own.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${KEY_OR_ITEM}(?<at>(?:"[^"]*"|'[^']*'(?!')) *[^\s#,:\]}](?:.*\S)?)`),
    message: 'YAML ends a value that starts with a quote at the next quote.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${FLOW_ITEM}(?<at>[%@!\x60][^,\]}]*)`),
    message: FIRST_CHARACTER,
    hint: quoteHint,
  },
  { pattern: pattern(String.raw`${KEY_OR_ITEM}(?<at>[%@!\x60](?:.*\S)?)`), message: FIRST_CHARACTER, hint: quoteHint },
  {
    pattern: pattern(String.raw`${KEY}(?<at>[^\s'"[{|>&].*:(?: .*\S|$))`),
    message: 'YAML reads a colon and a space in an unquoted value as the start of a map.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${LEAD}(?<at>[\w{}]+:[^\s:](?:.*\S)?)`),
    message: 'A key needs a space after its colon.',
    hint: (marked) => `Write \`${marked.replace(':', ': ')}\`.`,
  },
];

/** The pitfall on the line where the parser failed, if it is a known one. */
export function findPitfall(start: number, text: SpecText): Problem | undefined {
  const { lineText, column } = text.locate({ start, end: start });
  const lineStart = start - column + 1;
  for (const { pattern, message, hint } of PITFALLS) {
    const [from, to] = pattern.exec(lineText.slice(0, LONGEST_EXAMINED))?.indices?.groups?.at ?? [];
    if (from === undefined || to === undefined) continue;
    return text.syntaxProblem(
      { start: lineStart + from, end: lineStart + to },
      message,
      hint(lineText.slice(from, to)),
    );
  }
  return undefined;
}
