import { isMap, isScalar, isSeq, type ParsedNode, Scalar, type YAMLMap, type YAMLSeq } from 'yaml';
import type { Problem } from '../../diagnostics/problem.js';
import type { SpecText } from '../spec-text.js';
import { isCutShort, quoteHint } from './quoting.js';

const MOST_PIECES = 200;

type PlainScalar = Scalar.Parsed & { source: string };

/**
 * Finds valid YAML that does not say what its writer meant. Each case is reported, and corrected in the tree so that
 * the rest of the spec can still be checked.
 */
export class Misreadings {
  readonly problems: Problem[] = [];

  constructor(private readonly text: SpecText) {}

  /** `holdsSql` says that the node is part of an expression or a condition. */
  mend(node: ParsedNode, holdsSql: boolean): ParsedNode {
    if (isPlain(node) && holdsSql) return this.mendComment(node);
    if (isSeq(node) && node.flow && holdsSql) this.mendListCommas(node);
    if (!isMap(node) || !node.flow) return node;
    const [start, end] = node.range;
    if (/^\{\w+\}$/.test(this.text.content.slice(start, end))) {
      return this.asText(start, end, 'YAML reads a value that starts with `{` as a map.');
    }
    this.mendMapCommas(node);
    return node;
  }

  private mendComment(node: PlainScalar): ParsedNode {
    if (!isCutShort(node.source)) return node;
    const [start, end] = node.range;
    const { lineText, column } = this.text.locate({ start: end, end });
    const rest = lineText.slice(column - 1).trimEnd();
    if (!/^\s+#/.test(rest) || isCutShort(node.source + rest)) return node;
    return this.asText(start, end + rest.length, 'YAML reads a space and `#` as the start of a comment.');
  }

  private mendListCommas(list: YAMLSeq.Parsed): void {
    for (const [index, item] of list.items.entries()) {
      if (!isPlain(item) || !isCutShort(item.source)) continue;
      const pieces = list.items.slice(index + 1, index + MOST_PIECES);
      const last = pieces.findIndex((piece) => !isCutShort(this.text.content.slice(item.range[0], piece.range[1])));
      const end = pieces[last]?.range[1];
      if (end !== undefined) list.items.splice(index, last + 2, this.joined(item, end));
    }
  }

  /** What follows such a comma comes out as keys without values. */
  private mendMapCommas(map: YAMLMap.Parsed): void {
    const pairs: YAMLMap.Parsed['items'] = [];
    const ends = new Map<(typeof pairs)[number], number>();
    for (const pair of map.items) {
      const previous = pairs.at(-1);
      if (previous && isPlain(previous.value) && pair.value === null) ends.set(previous, pair.key.range[1]);
      else pairs.push(pair);
    }
    for (const [pair, end] of ends) if (pair.value) pair.value = this.joined(pair.value, end);
    map.items = pairs;
  }

  private joined(first: ParsedNode, end: number): ParsedNode {
    return this.asText(first.range[0], end, 'Inside `{…}` or `[…]`, YAML ends an unquoted value at a comma.');
  }

  private asText(start: number, end: number, message: string): ParsedNode {
    const source = this.text.content.slice(start, end);
    this.problems.push(this.text.syntaxProblem({ start, end }, message, quoteHint(source)));
    const range: Scalar.Parsed['range'] = [start, end, end];
    return Object.assign(new Scalar(source), { source, range, type: Scalar.PLAIN }) as Scalar.Parsed;
  }
}

function isPlain(node: unknown): node is PlainScalar {
  return isScalar(node) && node.type === Scalar.PLAIN;
}
