import { WindrowError } from '../../diagnostics/windrow-error.js';

/** The gist of an error from DuckDB or a library, without its advice about options that a spec does not have. */
export function causeOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return (message.split('\n')[0] ?? '').replace(/^[\w ]+ Error: /, '').trim();
}

/** Whether an error is a reader's or DuckDB's refusal of the input, and not already explained. */
export function isUnexplained(error: unknown): boolean {
  return !(error instanceof WindrowError) || error.code === 'engine_failed';
}

/** Runs `read`, and blames `subject` if DuckDB, a library or the file system refuses it. */
export async function readingOf<T>(subject: string, read: () => Promise<T>, hint?: string): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (!isUnexplained(error)) throw error;
    const message = `Cannot read ${subject}: ${causeOf(error instanceof WindrowError ? (error.cause ?? error) : error)}`;
    throw new WindrowError({ code: 'unreadable_source', message, hint }, [], { cause: error });
  }
}

export function nameFiles(files: readonly string[]): string {
  return files.length > 2 ? `${files[0]} and ${files.length - 1} more files` : files.join(' and ');
}
