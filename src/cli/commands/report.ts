import type { Command } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import { counted } from '../../diagnostics/counted.js';
import type { ReportOptions } from '../../tools/report/report.js';
import { examples, specCommand, type SpecFlags } from '../options.js';
import { remark, say } from '../stderr.js';
import { withSpec } from '../with-spec.js';

export function reportCommand(): Command {
  return specCommand('report', 'Write one offline page with the catalog, histograms, windows, lineage and SQL')
    .option('-o, --output <file>', 'the .html file to write', 'report.html')
    .option('--target <column>', "the output column to relate the features to; the spec's first target by default")
    .addHelpText('after', examples('report features.yaml -o report.html'))
    .action(run);
}

async function run(file: string, flags: SpecFlags & ReportOptions): Promise<void> {
  const { writeReport } = await import('../../tools/report/report.js');
  const { flagsOf } = await import('../../tools/report/catalog-rows.js');
  const { features, rowCount, warnings } = await withSpec(file, flags, (session, spec) =>
    writeReport(session, spec, file, flags),
  );
  remark('warning', warnings, flags);
  const raised = features.flatMap((feature) => flagsOf(feature, rowCount));
  const doubts = ['constant', 'empty'].map((flag) => `${raised.filter((one) => one === flag).length} ${flag}`);
  const size = `${counted(features.length, 'feature')} (${doubts.join(', ')}) over ${counted(rowCount, 'row')}`;
  if (!flags.quiet) say(`Wrote ${printable(flags.output)}: ${size}.`);
}
