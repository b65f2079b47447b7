import { fail } from '../diagnostics/windrow-error.js';

export interface IncrementalOptions {
  /** Makes `output` a partitioned Parquet folder, and computes only the partitions that are missing or out of date. */
  readonly incremental?: boolean;
  /** With `incremental`, computes the folder anew, even for a spec that has changed. */
  readonly overwrite?: boolean;
}

export interface BackfillSummary {
  readonly columns: string[];
  /** The rows in the whole folder. */
  readonly rowCount: number;
  readonly warnings: string[];
  /** By the names of their folders, such as `anchor_date=2024-06-01`. */
  readonly partitions: Readonly<Record<'computed' | 'kept' | 'removed', string[]>>;
}

type Options = IncrementalOptions & { readonly output?: string; readonly format?: string };

/** The folder to backfill, if the options ask for that. */
export function incrementalFolder({ incremental, overwrite, output, format = 'parquet' }: Options): string | undefined {
  if (!incremental) {
    if (overwrite)
      fail('invalid_argument', '`--overwrite` goes with `--incremental`.', 'A file is replaced without it.');
    return undefined;
  }
  if (!output) fail('invalid_argument', '`--incremental` needs a folder to write to.', 'Name one with -o.');
  if (format !== 'parquet' || /\.(csv|tsv|jsonl?|ndjson|arrows?|feather)(\.gz)?$/i.test(output)) {
    fail(
      'invalid_argument',
      '`--incremental` writes a folder of Parquet files.',
      'Name a folder, and leave out --format.',
    );
  }
  return output;
}
