import { excerpt, printable } from './excerpt.js';
import type { Location, Problem } from './problem.js';

export interface RenderOptions {
  readonly colour?: boolean;
  /** How many problems to show before the rest are only counted. */
  readonly most?: number;
}

const MOST_SHOWN = 20;
const STYLES = { place: '1', error: '1;31', gutter: '2', hint: '36' } as const;

type Paint = (style: keyof typeof STYLES, text: string) => string;

export function renderProblems(
  problems: readonly Problem[],
  { colour = false, most = MOST_SHOWN }: RenderOptions = {},
): string {
  const paint: Paint = (style, text) => (colour ? `\u001B[${STYLES[style]}m${text}\u001B[0m` : text);
  const blocks = problems.slice(0, most).map((problem) => renderProblem(problem, paint));
  const hidden = problems.length - blocks.length;
  if (hidden > 0) blocks.push(`… and ${hidden} more ${hidden === 1 ? 'error' : 'errors'}.`);
  return blocks.join('\n\n');
}

function renderProblem({ code, message, hint, location }: Problem, paint: Paint): string {
  const place = location && placeOf(location);
  const heading = `${place ? paint('place', `${printable(place)}: `) : ''}${paint('error', `error[${code}]`)}`;
  return [
    `${heading}: ${printable(message)}`,
    ...(location ? markedLine(location, paint) : []),
    ...(hint ? [`  ${paint('hint', 'hint')}: ${printable(hint).replaceAll('\n', '\n        ')}`] : []),
  ].join('\n');
}

function placeOf({ file, line, column, path }: Location): string {
  return file === undefined ? path : [file, line, column].filter((part) => part !== undefined).join(':');
}

function markedLine({ line, column = 1, length = 1, lineText }: Location, paint: Paint): string[] {
  if (line === undefined || lineText === undefined) return [];
  const shown = excerpt(lineText, column, length);
  return [
    `${paint('gutter', `  ${line} |`)} ${shown.line}`.trimEnd(),
    `${paint('gutter', `  ${' '.repeat(String(line).length)} |`)} ${paint('error', shown.marker)}`,
  ];
}
