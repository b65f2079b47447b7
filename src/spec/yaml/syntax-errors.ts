import type { YAMLError } from 'yaml';
import type { Problem } from '../../diagnostics/problem.js';
import type { SpecText } from '../spec-text.js';
import { quoteHint } from './quoting.js';

/** A known way to trip over YAML. The pattern's `at` group is the part of the line to mark. */
interface Trap {
  readonly pattern: RegExp;
  readonly message: string;
  readonly hint: (marked: string) => string;
}

const LONGEST_EXAMINED = 2000;
const MOST_EXAMINED = 200;
const LEAD = String.raw`^ *(?:- +)*`;
const KEY = String.raw`${LEAD}(?:[^\s:'"[{][^:]*|"[^"]*"|'[^']*'): +`;
const KEY_OR_ITEM = String.raw`(?:${KEY}|^ *(?:- +)+(?!["'][^"']*["']:))`;
const pattern = (source: string): RegExp => new RegExp(source, 'd');

const TRAPS: readonly Trap[] = [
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
    pattern: pattern(
      String.raw`(?:^ *|: +|- +)(?=[[{]).*?(?<=[[{,] *)(?<at>[\w(]*\{\w+\}[\w{}()]*?)(?= *(?:[:,\]]|\}\s*$|\}[,\]]))`,
    ),
    message: 'Inside `{…}` or `[…]`, YAML takes the braces of a template for its own.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${KEY_OR_ITEM}(?<at>(?:"[^"]*"|'[^']*'(?!')) *[^\s#,:\]}](?:.*\S)?)`),
    message: 'YAML ends a value that starts with a quote at the next quote.',
    hint: quoteHint,
  },
  {
    pattern: pattern(String.raw`${KEY_OR_ITEM}(?<at>[%@!\x60](?:.*\S)?)`),
    message: 'YAML gives the first character of this value a meaning of its own.',
    hint: quoteHint,
  },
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

const INDENTING: readonly [string, string] = [
  'This line does not line up with the keys around it.',
  'Write each entry as `key: value`, and indent the entries of one map alike.',
];

const BY_CODE: Readonly<Partial<Record<YAMLError['code'], readonly [message: string, hint: string]>>> = {
  BAD_INDENT: INDENTING,
  BLOCK_AS_IMPLICIT_KEY: INDENTING,
  MULTILINE_IMPLICIT_KEY: INDENTING,
  BAD_DQ_ESCAPE: ['A backslash in double quotes starts an escape.', 'Use single quotes, or double the backslash.'],
};

/** The parser's errors in plain words. After the first, only known traps count: the rest tend to follow from it. */
export function explainSyntaxErrors(errors: readonly YAMLError[], text: SpecText): Problem[] {
  const problems: Problem[] = [];
  for (const error of errors.toSorted((one, other) => one.pos[0] - other.pos[0]).slice(0, MOST_EXAMINED)) {
    const trap = error.code === 'BAD_DQ_ESCAPE' ? undefined : findTrap(error, text);
    if (trap) problems.push(trap);
    else if (problems.length === 0) problems.push(reword(error, text));
  }
  return problems;
}

function findTrap({ pos: [start] }: YAMLError, text: SpecText): Problem | undefined {
  const { lineText, column } = text.locate({ start, end: start });
  const lineStart = start - column + 1;
  for (const { pattern, message, hint } of TRAPS) {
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

function reword({ code, message, pos: [start, end] }: YAMLError, text: SpecText): Problem {
  const isUnclosed = /end with a|closing/.test(message);
  const [wording, hint] = (isUnclosed ? undefined : BY_CODE[code]) ?? [
    `This is not valid YAML: ${message.charAt(0).toLowerCase()}${message.slice(1, 100)}.`,
    isUnclosed
      ? 'Close the bracket or quote that was opened before this place.'
      : 'Check the indenting, and put quotes around a value that holds `: `, `,`, `#` or brackets.',
  ];
  // The parser notices an unclosed bracket only at the end of the file, where there is no line to show.
  const last = Math.min(start, text.content.trimEnd().length);
  return text.syntaxProblem({ start: last, end }, wording, hint);
}
