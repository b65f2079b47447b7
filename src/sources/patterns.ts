import { statSync } from 'node:fs';
import path from 'node:path';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Inspection } from './inspection.js';
import { literalPath } from './reader-sql.js';

/** A glob reads better than a list and takes in later files, but serves only if DuckDB finds just these with it. */
export async function patternsFor(
  { session, request: { source } }: Inspection,
  files: readonly string[],
): Promise<string[]> {
  const [written, ...others] = source.kind === 'files' ? source.paths : [];
  if (written === undefined || others.length > 0 || files.includes(written)) return files.map(literalPath);
  const isFolder = statSync(written, { throwIfNoEntry: false })?.isDirectory();
  const glob = isFolder ? path.join(literalPath(written), '**', `*${path.extname(files[0] ?? '')}`) : written;
  const found = await session.query(`SELECT file FROM glob(${quoteText(glob)})`);
  const same = found.map(({ file }) => path.normalize(String(file))).join('\0') === files.join('\0');
  return same ? [glob] : files.map(literalPath);
}
