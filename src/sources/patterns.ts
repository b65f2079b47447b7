import { statSync } from 'node:fs';
import path from 'node:path';
import { quoteText } from '../sql/dialects/duckdb/quoting.js';
import type { Inspection } from './inspection.js';
import { literalPath } from './reader-sql.js';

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
