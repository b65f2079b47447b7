import { fail } from '../../../diagnostics/windrow-error.js';
import { isUnexplained, whileReading } from '../../failures.js';
import type { Inspection, ReadResult } from '../../inspection.js';
import { openText } from '../../text/text-file.js';
import { type CsvFile, regularPart, rewrittenPart } from './csv-part.js';
import { findDialect } from './dialect.js';
import { findHeader } from './header.js';
import { type CsvPart, readParts } from './read-parts.js';

/** Files go straight to DuckDB where their first and last lines allow it, and are rewritten if it then rejects them. */
export async function readCsv(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const parts = new Map<CsvFile, CsvPart>();
  const trusted: CsvFile[] = [];
  for (const file of files) {
    const table = await openCsv(inspection, file);
    if (!table) continue;
    const part = await regularPart(inspection, table);
    if (part) trusted.push(table);
    parts.set(table, part ?? (await rewrittenPart(inspection, table)));
  }
  if (parts.size === 0) fail('invalid_data', `${files[0]} is empty: it has not even a header.`);
  try {
    return await readParts(inspection, [...parts.values()]);
  } catch (error) {
    if (!isUnexplained(error) || trusted.length === 0) throw error;
  }
  for (const table of trusted) parts.set(table, await rewrittenPart(inspection, table));
  return readParts(inspection, [...parts.values()]);
}

async function openCsv(inspection: Inspection, file: string): Promise<CsvFile | undefined> {
  const source = await whileReading(file, () => openText(inspection, file));
  const start = source.head.slice(0, 1000);
  const isBinary = new Set(start.match(/(?!\s)\p{Cc}/gu)).size > 8;
  if (isBinary || /^\s*<(!doctype|html|table|\?xml)/i.test(start)) {
    const hint = 'Export the table as Parquet, CSV, JSON or .xlsx.';
    fail('unreadable_source', `${file} holds ${isBinary ? 'binary data' : 'HTML or XML'}, not CSV.`, hint);
  }
  const { dialect, rows } = findDialect(inspection, source.head);
  const header = findHeader(inspection, file, rows);
  if (!header) inspection.warnings.add(`${file} is empty.`);
  return header && { source, dialect, header };
}
