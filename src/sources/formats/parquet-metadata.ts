import { literalPath } from '../../engines/paths.js';
import type { Inspection } from '../inspection.js';
import { noteNames } from '../namesakes.js';
import { readerCall, textList } from '../reader-sql.js';

/** DuckDB renames a column whose name is taken, and only the file's own schema shows that it did. */
export async function noteStoredNames(inspection: Inspection, files: readonly string[]): Promise<void> {
  const rows = await inspection.session.query(`
    SELECT file_name AS file, name, CAST(coalesce(num_children, 0) AS INTEGER) AS children
    FROM parquet_schema(${textList(files.map(literalPath))})`);
  const byFile = new Map<string, { names: string[]; nested: number }>();
  // A file's root comes first, and each column is followed by all that is nested in it.
  for (const { file, name, children } of rows as { file: string; name: string; children: number }[]) {
    const own = byFile.get(file);
    if (!own) byFile.set(file, { names: [], nested: 0 });
    else if (own.nested > 0) own.nested += children - 1;
    else byFile.set(file, { names: own.names.concat(name), nested: children });
  }
  for (const [file, { names }] of new Map([...byFile].map((one) => [JSON.stringify(one[1].names), one])).values()) {
    const call = readerCall('read_parquet', [literalPath(file)], ['hive_partitioning = false']);
    const read = (await inspection.session.describe(`SELECT * FROM ${call}`)).map(({ name }) => name);
    noteNames(inspection, names, read);
  }
}

/** Parquet has no ordered categories, but pandas lists them in a file's metadata, and so does the Python package. */
export async function noteRanked({ session, ranked }: Inspection, file: string): Promise<void> {
  const rows = await session.query(`
    SELECT try(decode(value)) AS note
    FROM parquet_kv_metadata(${textList([literalPath(file)])})
    WHERE key = 'pandas'`);
  for (const { note } of rows) for (const name of orderedIn(String(note))) ranked.add(name);
}

function orderedIn(note: string): string[] {
  try {
    const { columns } = JSON.parse(note) as { columns: { name: unknown; metadata?: { ordered?: boolean } }[] };
    return columns.filter(({ metadata }) => metadata?.ordered).map(({ name }) => String(name));
  } catch {
    return [];
  }
}
