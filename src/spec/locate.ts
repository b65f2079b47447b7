import type { Location, Place, SpecPath } from '../diagnostics/problem.js';
import type { Origin } from './origin.js';
import { findWritten, type TextRange, type WrittenScalar } from './written.js';

const VISIBLE = /[^ \t\r\n]/g;

/** How each style spells one character. A block's first line is its header. */
const SPELLINGS: Readonly<Record<WrittenScalar['style'], RegExp>> = {
  plain: VISIBLE,
  block: VISIBLE,
  single: /''|[^ \t\n]/g,
  double: /\\(?:x..|u....|U........|[^])|[^ \t\n]/g,
};
const ESCAPED_SPACE = /^\\(?:[ \t\ntnr]|(?:x|u00|U000000)(?:20|0[9aAdD]))$/;
const ESCAPED_PAIR = /^\\U(?!0000)/;

export function formatPath(path: SpecPath): string {
  return path.join('.');
}

export function locateInFile({ text, root }: Origin, place: Place): Location {
  const { node, key, exact } = findWritten(root, place.path);
  const path = formatPath(place.path);
  const atKey = key ?? (node === root ? { start: node.start, end: node.start } : node);
  if (!exact || place.onKey || node.start === node.end) return text.locate(atKey, path);
  if (node.kind !== 'scalar')
    return text.locate(text.content.slice(node.start, node.end).includes('\n') ? atKey : node, path);
  if (place.offset === undefined && node.style !== 'block') return text.locate(node, path);
  const offset = place.offset ?? 0;
  const length = place.length ?? (place.offset === undefined ? node.text.length : 1);
  return text.locate(spanWithin(node, text.content, offset, length), path);
}

/** Folding and indenting change only white space, so the nth visible character of the value is the nth in the file. */
function spanWithin(scalar: WrittenScalar, content: string, offset: number, length: number): TextRange {
  const visibleBefore = (index: number): number => scalar.text.slice(0, index).match(VISIBLE)?.length ?? 0;
  const spans = visibleSpans(scalar, content);
  const start = spans[visibleBefore(offset)]?.start ?? spans.at(-1)?.end ?? scalar.start;
  return { start, end: spans[visibleBefore(offset + length) - 1]?.end ?? start };
}

function visibleSpans({ style, start, end }: WrittenScalar, content: string): TextRange[] {
  const quote = style === 'single' || style === 'double' ? 1 : 0;
  const from = style === 'block' ? content.indexOf('\n', start) + 1 || end : start + quote;
  return [...content.slice(from, end - quote).matchAll(SPELLINGS[style])].flatMap(({ 0: spelling, index }) => {
    const span = { start: from + index, end: from + index + spelling.length };
    if (ESCAPED_SPACE.test(spelling)) return [];
    return ESCAPED_PAIR.test(spelling) ? [span, span] : [span];
  });
}
