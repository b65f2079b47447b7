import { type Command, Option } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import { fail } from '../../diagnostics/windrow-error.js';
import { ENGINE_NAMES, type EngineOptions } from '../../engines/registry.js';
import type { BackfillSummary, IncrementalOptions } from '../../incremental/options.js';
import { FILE_FORMATS, type FileFormat, type Written } from '../../output/copy.js';
import { refuseOverlap } from '../../output/overlap.js';
import { counted } from '../../diagnostics/counted.js';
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
    .option('-o, --output <file>', 'write a .parquet, .arrow, .csv, .tsv, .json or .jsonl file')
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
  const { output, formulaGuard } = flags;
  const format = formatOf(flags);
  // A spec that is a module does not know its own file.
  if (output !== undefined) await refuseOverlap(output, { files: [specFile], patterns: [] });
  const written = await withSpec(specFile, flags, async (session, spec) => {
    const { planRun } = await import('../../library.js');
    const work = planRun(
      { ...flags, format },
      {
        warn: (warnings) => remark('warning', warnings, flags),
        rows: (session, result) => printResult(session, result, format && { format, formulaGuard }),
      },
    );
    return work(session, spec);
  });
  if (written && !flags.quiet) say(summary(written, output));
}

function formatOf({ format, output }: RunFlags): FileFormat | undefined {
  if (format === 'table' && output !== undefined) {
    fail('invalid_argument', 'A table is for the terminal, and cannot go to a file.', 'Leave out --format or -o.');
  }
  if (/^(parquet|arrow)/.test(format ?? '') && output === undefined && process.stdout.isTTY) {
    fail(
      'invalid_argument',
      `${format === 'parquet' ? 'Parquet' : 'Arrow'} cannot be shown on a terminal.`,
      'Write it to a file with -o.',
    );
  }
  return format === 'table' ? undefined : format;
}

function summary(written: Written | BackfillSummary, output: string | undefined): string {
  const size = `${counted(written.rowCount, 'row')}, ${counted(written.columns.length, 'column')}`;
  const time = `in ${process.uptime().toFixed(1)} s`;
  if (output === undefined) return `${size} ${time}`;
  if (!('partitions' in written)) return `${size} written to ${printable(output)} ${time}`;
  const { computed, kept, removed } = written.partitions;
  const work = `${counted(computed.length, 'partition')} computed, ${kept.length} kept, ${removed.length} removed`;
  return `${work} ${time}. ${printable(output)} holds ${size}`;
}
