import { WindrowError } from '../diagnostics/windrow-error.js';
import { firstLine } from './duckdb/engine-error.js';

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: 'its folder does not exist',
  ENOTDIR: 'a part of its path is not a folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'it would pass the limit on file size',
};

export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function writeFailure(target: string, cause: unknown): WindrowError {
  if (cause instanceof WindrowError) return cause;
  const reason = REASONS[systemCode(cause) ?? ''] ?? firstLine(cause);
  return new WindrowError({ code: 'output_failed', message: `Cannot write ${target}: ${reason}.` }, [], { cause });
}
