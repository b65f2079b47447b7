import type { Location, Problem } from '../diagnostics/problem.js';
import type { TextRange } from './written.js';

/** The text of a spec file, with `\n` for every line end. */
export class SpecText {
  readonly content: string;
  private lineStarts: readonly number[] | undefined;

  constructor(
    content: string,
    readonly file: string,
  ) {
    this.content = withoutPasteMarks(content.replace(/^\uFEFF+/, '').replace(/\r\r\n|\r\n?/g, '\n'));
  }

  /** The location of a span, cut at the end of its first line. */
  locate({ start, end }: TextRange, path = ''): Required<Location> {
    this.lineStarts ??= [0, ...Array.from(this.content.matchAll(/\n/g), ({ index }) => index + 1)];
    const line = countUpTo(this.lineStarts, start);
    const lineStart = this.lineStarts[line - 1] ?? 0;
    const lineEnd = (this.lineStarts[line] ?? this.content.length + 1) - 1;
    const length = Math.max(1, Math.min(end, lineEnd) - start);
    const lineText = this.content.slice(lineStart, lineEnd);
    return { path, file: this.file, line, column: start - lineStart + 1, length, lineText };
  }

  syntaxProblem(span: TextRange, message: string, hint: string): Problem {
    return { code: 'spec_syntax', message, hint, location: this.locate(span) };
  }
}

/** Text copied from a web page brings its code fence along, and no-break spaces where YAML needs plain ones. */
function withoutPasteMarks(content: string): string {
  return content
    .replace(/^```\w* *$/gm, '')
    .replace(/^[ \u00A0-]*(?:[\w{}]+:[ \u00A0]*)?/gm, (lead) => lead.replaceAll('\u00A0', ' '));
}

function countUpTo(sorted: readonly number[], most: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((sorted[middle] ?? 0) <= most) low = middle + 1;
    else high = middle;
  }
  return low;
}
