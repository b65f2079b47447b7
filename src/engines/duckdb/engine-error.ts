import type { Problem } from '../../diagnostics/problem.js';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import { AMBIGUOUS_LOOKUP_HINT } from '../lookup-failure.js';

export function firstLine(error: unknown): string {
  return messageOf(error).split('\n', 1)[0] ?? '';
}

/** DuckDB's whole message behind a session's error, without the excerpt of SQL. */
export function engineMessage(error: unknown): string {
  const original = error instanceof WindrowError ? (error.cause ?? error) : error;
  return messageOf(original).replace(/\n+LINE \d+:[^]*$/, '');
}

/** The first line of that message, such as `Binder Error: No function matches …`. */
export function engineLine(error: unknown): string {
  return firstLine(engineMessage(error));
}

export function cancelled(): WindrowError {
  return new WindrowError({ code: 'cancelled', message: 'Cancelled.' });
}

/** Puts a failure of DuckDB in plain words. The original stays as the `cause`. */
export function engineError(cause: unknown): WindrowError {
  if (cause instanceof WindrowError) return cause;
  const line = engineLine(cause);
  const detail = line.replace(/^[\w ]+ Error: /, '');
  const known = KNOWN_FAILURES.find(({ pattern }) => pattern.test(line));
  const problem = known?.explain(detail) ?? { code: 'engine_failed', message: `DuckDB failed: ${detail}` };
  return new WindrowError(problem, [], { cause });
}

function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

const KNOWN_FAILURES: readonly { pattern: RegExp; explain: (detail: string) => Problem }[] = [
  {
    pattern: /^(IO|Out of Memory) Error.*(No space left|File too large|quota exceeded|failed to offload)/i,
    explain: (detail) => ({
      code: 'output_failed',
      message: `The disk is full: ${detail}`,
      hint: 'Free some space, or choose another disk for the output or with --temp-dir.',
    }),
  },
  {
    pattern: /^Out of Memory Error/,
    explain: (detail) => ({
      code: 'engine_failed',
      message: `DuckDB ran out of memory: ${detail}`,
      hint: 'Raise --memory-limit or lower --threads. Lists, medians and distinct counts take the most memory.',
    }),
  },
  {
    pattern: /^(Missing Extension|Extension Autoloading) Error|exists in the \w+ extension/,
    explain: (detail) => {
      const [, before, after] = /in the (\w+) extension|extension ['"]?(\w+)/.exec(detail) ?? [];
      const name = before ?? after ?? 'httpfs';
      return {
        code: 'engine_missing',
        message: `This needs DuckDB's ${name} extension, which is not installed.`,
        hint: `Run \`INSTALL ${name}\` once in the same version of DuckDB. For a remote file, a local copy works too.`,
      };
    },
  },
  {
    pattern: /^(Conversion|Out of Range) Error|^Invalid Input Error: Could not parse/,
    explain: (detail) => ({
      code: 'invalid_data',
      message: `A value in the data does not fit its type: ${detail}`,
      hint: 'Leave such rows out with `where`, cast to a wider type, or use TRY_CAST to read the value as NULL.',
    }),
  },
  {
    pattern: /^Invalid Input Error: The lookup /,
    explain: (detail) => ({
      code: 'ambiguous_data',
      message: `${detail}.`,
      hint: AMBIGUOUS_LOOKUP_HINT,
    }),
  },
  {
    pattern: /^Invalid Input Error: .*, and the limit is \d/,
    explain: (detail) => {
      const [message = detail, hint] = detail.split(/(?<=limit is \d+\.) /);
      // Programs rely on this code: `limit_exceeded` is for what is known before the SQL runs.
      return { code: 'engine_failed', message, hint };
    },
  },
  {
    pattern: /^IO Error: No files found/,
    explain: (detail) => ({ code: 'file_not_found', message: detail }),
  },
  {
    pattern: /magic bytes|too small to be a Parquet|TProtocolException|decompression fail|corrupt|Footer length/i,
    explain: (detail) => ({
      code: 'unreadable_source',
      message: `A file is damaged, or is not what its name says: ${detail}`,
      hint: 'If it was being written or copied, wait for that to end.',
    }),
  },
];
