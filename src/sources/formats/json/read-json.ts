import { fail } from '../../../diagnostics/windrow-error.js';
import { causeOf, isUnexplained, whileReading } from '../../failures.js';
import type { Inspection, ReadResult } from '../../inspection.js';
import { writeCopy } from '../../scratch-copy.js';
import { compressionByName, linesOf } from '../../text/stream.js';
import { findLine, openText, type TextFile } from '../../text/text-file.js';
import { isArray, isJsonLines, isWholeObject, type JsonFile, NOT_JSON, readRecords } from './records.js';

/** Files go straight to DuckDB where their first lines allow it, and are converted if it then rejects them. */
export async function readJson(inspection: Inspection, files: readonly string[]): Promise<ReadResult> {
  const sources: TextFile[] = [];
  for (const file of files) {
    const source = await whileReading(file, () => openText(inspection, file));
    if (/^\s*(\[\s*\]\s*)?$/.test(source.head)) inspection.warnings.add(`${file} is empty.`);
    else sources.push(source);
  }
  if (sources.length === 0) fail('invalid_data', `${files[0]} is empty, so it has no columns.`);
  const byColumns = new Map<TextFile, string>();
  for (const source of sources.filter(({ head }) => mayHoldColumns(head) && inspection.options.records === undefined)) {
    const copy = await (await import('./columns.js')).transposed(inspection, source);
    if (copy !== undefined) byColumns.set(source, copy);
  }
  try {
    const originals = sources.map((source) => ({ source, path: source.file }));
    if (byColumns.size === 0 && sources.every(isRegular)) return await readRecords(inspection, originals);
  } catch (error) {
    if (!isUnexplained(error)) throw error;
  }
  const copies: JsonFile[] = [];
  for (const source of sources)
    copies.push({ source, path: byColumns.get(source) ?? (await convert(inspection, source)) });
  try {
    return { ...(await readRecords(inspection, copies)), converted: true };
  } catch (error) {
    if (!isUnexplained(error)) throw error;
    return explain(copies, causeOf(error));
  }
}

/** One object, whose first member is an object. */
function mayHoldColumns(start: string): boolean {
  const head = start.replace(/^[ \t]*(\/\/|#|```).*/gm, '');
  return /^\s*\{\s*"(?:[^"\\]|\\.)*"\s*:\s*\{/.test(head) && !/\}\s*\n\s*\{/.test(head);
}

function isRegular({ file, head, isUtf8, hasByteOrderMark, compression }: TextFile): boolean {
  return isUtf8 && !hasByteOrderMark && compression === compressionByName(file) && !NOT_JSON.test(head);
}

async function convert(inspection: Inspection, source: TextFile): Promise<string> {
  async function* lines(): AsyncGenerator<string> {
    for await (const batch of linesOf(source.text())) {
      yield batch.map((line) => `${NOT_JSON.test(line) ? '' : line.replace(/^\ufeff/, '')}\n`).join('');
    }
  }
  // An array may be one endless line, so it is only decoded.
  return writeCopy(inspection, source.file, isArray(source.head) ? source.text() : lines());
}

/** DuckDB counts lines within its own buffers, so a broken line is looked for here. */
async function explain(copies: readonly JsonFile[], cause: string): Promise<never> {
  const { source, path } = copies.find((copy) => cause.includes(copy.path)) ?? copies[0] ?? {};
  const isBroken = (text: string): boolean => text.trim() !== '' && !NOT_JSON.test(text) && !isWholeObject(text);
  const line = source && isJsonLines(source.head) ? await findLine(source, isBroken) : undefined;
  return fail(
    'unreadable_source',
    line
      ? `${source?.file}, line ${line}: this is not a whole JSON object.`
      : `Cannot read ${source?.file}: ${cause.replace(` in file "${path}"`, '')}`,
    'The file should hold one object a line, or one array of objects.',
  );
}
