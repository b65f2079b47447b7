import { type Command, Option } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import { fail } from '../../diagnostics/windrow-error.js';
import { incrementalFolder, type IncrementalOptions } from '../../incremental/options.js';
import { FILE_FORMATS, type FileFormat, type Written } from '../../output/copy.js';
import { outputFile, writeOutput } from '../../output/output-file.js';
import { refuseOverlap } from '../../output/overlap.js';
import { counted } from '../../diagnostics/counted.js';
import { ENGINE_NAMES, type EngineOptions, usesSpark, writesFolder } from '../../engines/spark/options.js';
import type { computeOnSpark } from '../../run/spark/run.js';
import { runBackfill } from '../backfill.js';
import { collectSetting, examples, specCommand, type SpecFlags } from '../options.js';
import { printResult } from '../print-result.js';
import { remark, say } from '../stderr.js';
import { withSpec } from '../with-spec.js';

interface RunFlags extends SpecFlags, EngineOptions, IncrementalOptions {
  readonly output?: string;
  readonly format?: FileFormat | 'table';
  readonly formulaGuard: boolean;
}

export function runCommand(): Command {
  return specCommand('run', 'Compute the features, and print them or write them to a file')
    .option('-o, --output <file>', 'write a .parquet, .csv, .tsv, .json or .jsonl file')
    .addOption(new Option('--format <format>', 'how to print; table by default').choices(['table', ...FILE_FORMATS]))
    .option('--no-formula-guard', "in CSV, put no ' before text such as =1+1")
    .option('--incremental', 'make -o a partitioned Parquet folder, and compute only what it lacks')
    .option('--overwrite', 'with --incremental, compute the folder anew')
    .optionsGroup('Spark:')
    .addOption(new Option('--engine <engine>', 'where to compute; duckdb by default').choices(ENGINE_NAMES))
    .option('--master <url>', 'such as spark://host:7077 or yarn; local by default')
    .option('--conf <key=value>', 'a setting of Spark; repeat it for several', collectSetting)
    .option('--verbose', "show Spark's log")
    .addHelpText('after', examples('run features.yaml', 'run features.yaml --as-of 2024-06-01 -o june.parquet'))
    .action(run);
}

async function run(specFile: string, flags: RunFlags): Promise<void> {
  const onSpark = usesSpark(flags);
  const folder = incrementalFolder(flags);
  if (folder) return runBackfill(specFile, { ...flags, output: folder });
  const { output, formulaGuard } = flags;
  const format = formatOf(flags);
  const file = output === undefined || writesFolder(flags) ? undefined : outputFile(output, { format, formulaGuard });
  // A spec that is a module does not know its own file.
  if (file) await refuseOverlap(file.path, { files: [specFile], patterns: [] });
  const compute: typeof computeOnSpark = onSpark
    ? (await import('../../run/spark/run.js')).computeOnSpark
    : (await import('../../run/prepare-run.js')).prepareRun;
  const written = await withSpec(specFile, flags, async (session, spec) => {
    const computed = await compute(session, spec, flags);
    remark('warning', computed.warnings, flags);
    if ('written' in computed) return computed.written;
    const { sql } = computed;
    return file ? writeOutput(session, sql, file) : printResult(session, sql, format && { format, formulaGuard });
  });
  if (written && !flags.quiet) say(summary(written, output));
}

function formatOf({ format, output }: RunFlags): FileFormat | undefined {
  if (format === 'table' && output !== undefined) {
    fail('invalid_argument', 'A table is for the terminal, and cannot go to a file.', 'Leave out --format or -o.');
  }
  if (format === 'parquet' && output === undefined && process.stdout.isTTY) {
    fail('invalid_argument', 'Parquet cannot be shown on a terminal.', 'Write it to a file with -o.');
  }
  return format === 'table' ? undefined : format;
}

function summary({ rowCount, columns }: Written, output: string | undefined): string {
  const size = `${counted(rowCount, 'row')}, ${counted(columns.length, 'column')}`;
  return `${size}${output === undefined ? '' : ` written to ${printable(output)}`} in ${process.uptime().toFixed(1)} s`;
}
