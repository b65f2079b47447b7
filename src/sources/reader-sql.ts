import { statSync } from 'node:fs';
import path from 'node:path';
import { literalPath } from '../engines/paths.js';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Inspection } from './inspection.js';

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

/**
 * In printed SQL a glob reads better than a list and takes in later files, but serves only if DuckDB finds just these
 * with it. A run lists its files, so that all its queries read the same ones.
 */
export async function patternsFor(
  { session, request: { source }, isForPrint }: Inspection,
  files: readonly string[],
): Promise<string[]> {
  const [written, ...others] = source.kind === 'files' ? source.paths : [];
  if (!isForPrint || written === undefined || others.length > 0 || files.includes(written))
    return files.map(literalPath);
  const isFolder = statSync(written, { throwIfNoEntry: false })?.isDirectory();
  const glob = isFolder ? path.join(literalPath(written), '**', `*${path.extname(files[0] ?? '')}`) : written;
  const found = await session.query(`SELECT file FROM glob(${quoteText(glob)})`);
  const same = found.map(({ file }) => path.normalize(String(file))).join('\0') === files.join('\0');
  return same ? [glob] : files.map(literalPath);
}
