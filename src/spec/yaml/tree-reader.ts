import { isAlias, isMap, isSeq, type ParsedNode, type Scalar, type YAMLMap } from 'yaml';
import type { Problem } from '../../diagnostics/problem.js';
import { throwAll } from '../../diagnostics/throw-all.js';
import { SizeCounter } from '../limits.js';
import { RESERVED_KEY } from '../normalise.js';
import type { SpecText } from '../spec-text.js';
import type { TextRange, WrittenEntry, WrittenNode, WrittenScalar } from '../written.js';
import { quoted } from './quoting.js';
import { Misreadings } from './misreadings.js';

const SQL_KEYS = ['features', 'where', 'sql', 'order_by', 'partition_by'];
const PROSE_KEYS = ['description', 'category', 'default'];

const STYLES: Readonly<Record<Scalar.Type, WrittenScalar['style']>> = {
  PLAIN: 'plain',
  QUOTE_SINGLE: 'single',
  QUOTE_DOUBLE: 'double',
  BLOCK_FOLDED: 'block',
  BLOCK_LITERAL: 'block',
};

/** Turns the parser's nodes into a written tree. Mistakes after which the spec's meaning is unknown are thrown. */
export function readTree(contents: ParsedNode, text: SpecText): { root: WrittenNode; misreadings: Problem[] } {
  const anchors = new Map<string, WrittenNode>();
  const misreadings = new Misreadings(text);
  const merges = new SizeCounter();
  const fatal: Problem[] = [];

  function read(given: ParsedNode, holdsSql: boolean): WrittenNode {
    const node = misreadings.mend(given, holdsSql);
    const span = { start: node.range[0], end: node.range[1] };
    let written: WrittenNode;
    if (isAlias(node)) return anchors.get(node.source) ?? unknownAlias(node.source, span);
    if (isMap(node)) written = { kind: 'map', ...span, entries: readEntries(node, holdsSql) };
    else if (isSeq(node)) written = { kind: 'list', ...span, items: node.items.map((item) => read(item, holdsSql)) };
    else {
      const value = node.value as WrittenScalar['value'];
      written = { kind: 'scalar', ...span, style: STYLES[node.type ?? 'PLAIN'], value, text: node.source };
    }
    if (given.anchor) anchors.set(given.anchor, written);
    return written;
  }

  function readEntries(map: YAMLMap.Parsed, holdsSql: boolean): Map<string, WrittenEntry> {
    const entries = new Map<string, WrittenEntry>();
    const ownKeys = new Map<string, WrittenScalar>();
    for (const pair of map.items) {
      const key = readKey(pair.key);
      const name = key.text;
      const isSql = SQL_KEYS.includes(name) || (holdsSql && !PROSE_KEYS.includes(name));
      const value = pair.value ? read(pair.value, isSql) : nothingAt(key.end);
      const earlier = ownKeys.get(name);
      if (name === '<<' && key.style === 'plain') merge(value, entries);
      else if (name === '__proto__') fatal.push({ ...RESERVED_KEY, location: text.locate(key) });
      else if (earlier) fatal.push(repeated(key, earlier));
      else {
        ownKeys.set(name, key);
        entries.set(name, { key, value });
      }
    }
    return entries;
  }

  function readKey(node: ParsedNode): WrittenScalar {
    const key = read(node, false);
    if (key.kind === 'scalar') return key;
    return throwAll([...fatal, text.syntaxProblem(key, 'A key must be text.', 'Put it in quotes.')]);
  }

  function merge(value: WrittenNode, entries: Map<string, WrittenEntry>): void {
    for (const map of value.kind === 'list' ? value.items : [value]) {
      if (map.kind !== 'map') {
        fatal.push(
          text.syntaxProblem(map, 'Only a map can be merged with `<<`.', 'Write `<<: *name` for a map marked `&name`.'),
        );
        continue;
      }
      for (const [name, entry] of map.entries) {
        const excess = merges.add(0);
        if (excess) throwAll([{ ...excess, location: text.locate(map) }]);
        if (!entries.has(name)) entries.set(name, entry);
      }
    }
  }

  function repeated(key: WrittenScalar, earlier: WrittenScalar): Problem {
    const message = `\`${key.text}\` is written twice in one map; the first is on line ${text.locate(earlier).line}.`;
    return { ...text.syntaxProblem(key, message, 'Rename or remove one of them.'), code: 'duplicate_name' };
  }

  function unknownAlias(name: string, span: TextRange): WrittenNode {
    const message = `YAML reads \`*${name}\` as an alias, and no value before it is marked \`&${name}\`.`;
    fatal.push(text.syntaxProblem(span, message, `If it is text, put it in quotes: ${quoted(`*${name}`)}`));
    return { kind: 'map', ...span, entries: new Map() };
  }

  const root = read(contents, false);
  if (fatal.length > 0) throwAll([...fatal, ...misreadings.problems]);
  return { root, misreadings: misreadings.problems };
}

function nothingAt(position: number): WrittenScalar {
  return { kind: 'scalar', start: position, end: position, style: 'plain', value: null, text: '' };
}
