import type { Session } from '../engines/duckdb/session.js';

/** What a query may read. It errs on the wide side, as it serves only to keep an output from replacing an input. */
export interface PathsInQuery {
  readonly files: string[];
  /** Folders and globs. */
  readonly patterns: string[];
}

const TOKEN = /--.*|\/\*[^]*?\*\/|'((?:[^']|'')*)'|"((?:[^"]|"")*)"|`([^`]*)`|\$\$([^]*?)\$\$|([\p{L}\p{N}_.]+)/gu;
const BEFORE_PATH = /(\b(from|join)|\b(read_\w+|\w+_scan)\s*\((\s*\[[^\]]*)?|\b(parquet|csv|json)\.)\s*$/i;

/** Any text or name in a query may be a path: DuckDB reads `FROM e.csv` as it does `FROM 'e.csv'`. */
export function pathsIn(query: string): PathsInQuery {
  const sql = query.replace(/'\s*\|\|\s*'/g, '');
  const found: PathsInQuery = { files: [], patterns: [] };
  for (const { index, 1: text, 2: name, 3: ticked, 4: dollars, 5: word } of sql.matchAll(TOKEN)) {
    const written = text?.replaceAll("''", "'") ?? name?.replaceAll('""', '"') ?? ticked ?? dollars;
    const location = (written ?? word)?.replace(/^file:(\/\/)?/, '');
    if (!location) continue;
    const isRead = BEFORE_PATH.test(sql.slice(Math.max(0, index - 2000), index));
    if (isRead && written !== undefined) found.patterns.push(location);
    if (isRead || written !== undefined) found.files.push(location);
  }
  return found;
}

/** The query, followed by the views and macros that it uses, directly or through one another. */
export async function withDefinitions(session: Session, query: string): Promise<string> {
  const calls = /\b(from|join)\s+(?!read_)[\w."]+\s*\(/i.test(query);
  const macros = 'UNION ALL SELECT function_name, macro_definition FROM duckdb_functions() WHERE NOT internal';
  let unused = await session.query(
    `SELECT view_name AS name, sql FROM duckdb_views() WHERE NOT internal ${calls ? macros : ''}`,
  );
  let text = query;
  for (;;) {
    const used = unused.filter(({ name }) => text.toLowerCase().includes(String(name).toLowerCase()));
    if (used.length === 0) return text;
    text += used.map(({ sql }) => `\n${String(sql)}`).join('');
    unused = unused.filter((row) => !used.includes(row));
  }
}
