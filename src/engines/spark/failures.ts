import type { ErrorCode } from '../../diagnostics/problem.js';
import { WindrowError } from '../../diagnostics/windrow-error.js';
import { AMBIGUOUS_LOOKUP_HINT } from '../lookup-failure.js';
import { HOW_TO_INSTALL } from './launch.js';

const SEE_LOG = "--verbose shows Spark's log.";
const LONGEST_DETAIL = 500;

export const SHARED_FOLDERS =
  'On a cluster, every machine must see local sources and --temp-dir at the same path. URLs and tables need neither.';

/** By Spark's error class, or else by the words of its message. */
const KNOWN_FAILURES: readonly (readonly [pattern: RegExp, code: ErrorCode, hint: string])[] = [
  [/^\[USER_RAISED.*, and the limit is \d/, 'engine_failed', 'Shorten the range, or raise the limit.'],
  [/^\[UNRESOLVED_ROUTINE/, 'unknown_function', 'A function that Windrow does not document must be one of Spark.'],
  [/^\[(UNRESOLVED_COLUMN|FIELD_NOT_FOUND)/, 'unknown_column', SEE_LOG],
  [/^\[DATATYPE_MISMATCH/, 'type_mismatch', 'Spark converts less by itself than DuckDB does. Add a CAST.'],
  [
    /^\[TABLE_OR_VIEW_NOT_FOUND/,
    'unreadable_source',
    "Tables come from Spark's catalog. For a Hive metastore, add --conf spark.sql.catalogImplementation=hive.",
  ],
  [/^\[(PATH_NOT_FOUND|FAILED_READ_FILE.FILE_NOT_EXIST)/, 'file_not_found', SHARED_FOLDERS],
  [/^\[PATH_ALREADY_EXISTS/, 'output_failed', 'Windrow replaces no folder. Delete it, or name another.'],
  [/^\[(FAILED_READ_FILE|UNABLE_TO_INFER|CANNOT_MERGE|PARQUET_TYPE|MALFORMED)/, 'unreadable_source', SEE_LOG],
  [/^\[USER_RAISED_EXCEPTION\] The lookup /, 'ambiguous_data', AMBIGUOUS_LOOKUP_HINT],
  [
    /^\[(USER_RAISED|CAST_|ARITHMETIC_OVERFLOW|NUMERIC_VALUE_OUT|CANNOT_PARSE|DATETIME_|INCONSISTENT_BEHAVIOR)/,
    'invalid_data',
    'Leave such rows out with `where`, cast to a wider type, or use TRY_CAST to read the value as NULL.',
  ],
  [
    /OutOfMemory|UNABLE_TO_ACQUIRE_MEMORY|Not enough memory/,
    'engine_failed',
    'Give it more with --conf spark.driver.memory=8g, or on a cluster with spark.executor.memory.',
  ],
  [/No space left|Mkdirs failed|Permission denied/, 'output_failed', SHARED_FOLDERS],
  [
    /No FileSystem for scheme|Class org.apache.hadoop.fs\S+ not found/,
    'engine_missing',
    'Add the connector for this storage with --conf spark.jars.packages=….',
  ],
  [/master/i, 'engine_failed', `Check --master. ${SEE_LOG}`],
];

/** Puts a failure of Spark in plain words. Its whole message stays as the `cause`. */
export function sparkError(report: string, log: string): WindrowError {
  // Once its context has stopped, Spark reports only that, and the reason is in the log.
  const reason = /stopped SparkContext|not? active session|SparkContext was shut down|Answer from Java|refused/i.test(
    report,
  )
    ? /Reason: (.*)|(java.lang.OutOfMemoryError.*)/.exec(log)?.slice(1).join('')
    : undefined;
  const detail = reason ?? detailOf(report);
  const [, code = 'engine_failed', hint = SEE_LOG] = KNOWN_FAILURES.find(([pattern]) => pattern.test(detail)) ?? [];
  const message = `Spark failed: ${detail.replace(/^\[USER_RAISED_EXCEPTION\] /, '')}`;
  return new WindrowError({ code, message, hint }, [], { cause: new Error(report) });
}

/** For a Spark that ended without an answer. */
export function stoppedError(log: string): WindrowError {
  const cause = new Error(log);
  const lacking = /JAVA_HOME is not set|java: No such file|UnsupportedClassVersionError/.test(log)
    ? 'Java 17 or later'
    : /Cannot run program "[^"]*python|python3?: command not found|No module named/.test(log) && 'its Python';
  if (lacking) {
    return new WindrowError(
      { code: 'engine_missing', message: `Spark cannot find ${lacking}.`, hint: HOW_TO_INSTALL },
      [],
      { cause },
    );
  }
  const last = log.split('\n').findLast((line) => /Error|Exception|ERROR|Invalid/.test(line) && !/^\s/.test(line));
  const message = `Spark stopped${last ? `: ${detailOf(last)}` : '.'}`;
  return new WindrowError({ code: 'engine_failed', message, hint: SEE_LOG }, [], { cause });
}

/** The first line that has an error class, or else the deepest cause, without the names of Java's classes. */
function detailOf(report: string): string {
  const lines = report.split('\n').filter((line) => /^\S/.test(line) && !line.startsWith('An error occurred while'));
  // The failure of a subquery comes indented, as one that was suppressed.
  const classed = [...lines, ...(report.match(/^\s+Caused by.*/gm) ?? [])]
    .map((line) => /\[(?!TASK_WRITE_FAILED)[A-Z]+_[A-Z_.]+\] .*/.exec(line)?.[0])
    .find(Boolean);
  const line = classed ?? lines.findLast((one) => one.startsWith('Caused by')) ?? lines[0] ?? '';
  const detail = line.replace(/^(Caused by|Exception in thread "\w+")?:? ?([\w.$]+Exception: )*| SQLSTATE: .*/g, '');
  return detail.length > LONGEST_DETAIL ? `${detail.slice(0, LONGEST_DETAIL)}…` : detail;
}
