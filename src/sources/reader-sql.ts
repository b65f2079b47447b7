import { quoteText } from '../sql/dialects/duckdb/quoting.js';

const LINE_WIDTH = 100;

export function indent(text: string): string {
  // A line break inside quotes is part of a name or a text.
  return `  ${text.replace(/'[^']*'|"[^"]*"|\n/g, (piece) => (piece === '\n' ? '\n  ' : piece))}`;
}

/** Items in brackets: on one line where they fit, otherwise one a line. */
export function bracketed(open: string, items: readonly string[], close: string): string {
  const line = `${open}${items.join(', ')}${close}`;
  if (line.length <= LINE_WIDTH && !line.includes('\n')) return line;
  return `${open}\n${indent(items.join(',\n'))}\n${close}`;
}

export function textList(texts: readonly string[]): string {
  const quoted = texts.map(quoteText);
  return quoted.length === 1 ? quoted.join('') : bracketed('[', quoted, ']');
}

export function typeMap(types: readonly { readonly name: string; readonly type: string }[]): string {
  const entries = types.map(({ name, type }) => `${quoteText(name)}: ${quoteText(type)}`);
  return bracketed('{', entries, '}');
}

export { literalPath } from '../engines/paths.js';

export function readerCall(reader: string, patterns: readonly string[], settings: readonly string[] = []): string {
  return bracketed(`${reader}(`, [textList(patterns), ...settings], ')');
}

export function selectFrom(items: readonly string[], from: string, where?: string): string {
  return `SELECT\n${indent(items.join(',\n'))}\nFROM ${from}${where ? `\nWHERE ${where}` : ''}`;
}

export function subquery(select: string): string {
  return `(\n${indent(select)}\n)`;
}

export function unionByName(selects: readonly string[]): string {
  return selects.join('\nUNION ALL BY NAME\n');
}

/** Neighbours that one reader call can take. Only neighbours are joined, so that rows stay in file order. */
export function runsOf<T>(items: readonly T[], keyOf: (item: T) => unknown): [T, ...T[]][] {
  const runs: [T, ...T[]][] = [];
  for (const item of items) {
    const last = runs.at(-1);
    if (last && JSON.stringify(keyOf(last[0])) === JSON.stringify(keyOf(item))) last.push(item);
    else runs.push([item]);
  }
  return runs;
}
