import { WindrowError } from '../diagnostics/windrow-error.js';
import { engineLine } from '../engines/duckdb/engine-error.js';

export const ELSEWHERE = 'Read it through a DuckDB extension with `source: {sql: …}`, or export it to Parquet.';

/** A failure that a reader has already put in its own words. */
class UnreadableSource extends WindrowError {}

/** The gist of an error from DuckDB or a library, without its advice about options that a spec does not have. */
export function causeOf(error: unknown): string {
  return engineLine(error).replace(/^[\w ]+ Error: /, '');
}

/** Whether DuckDB or a library refused the input. A lack of memory, disk or extensions is not the input's fault. */
export function isUnexplained(error: unknown): boolean {
  if (!(error instanceof WindrowError)) return true;
  if (error instanceof UnreadableSource || error.cause === undefined) return false;
  return !['engine_missing', 'output_failed'].includes(error.code) && !engineLine(error).startsWith('Out of Memory');
}

/** Runs `read`, and blames `subject` if DuckDB, a library or the file system refuses it. */
export async function whileReading<T>(subject: string, read: () => Promise<T>, hint?: string): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!isUnexplained(error)) throw error;
    const message = `Cannot read ${subject}: ${causeOf(error)}`;
    throw new UnreadableSource({ code: 'unreadable_source', message, hint }, [], { cause: error });
  }
}

export function nameFiles(files: readonly string[]): string {
  return files.length > 2 ? `${files[0]} and ${files.length - 1} more files` : files.join(' and ');
}
