import { printable } from '../diagnostics/excerpt.js';
import type { JobOptions } from '../incremental/job.js';
import { counted } from '../diagnostics/counted.js';
import type { SpecFlags } from './options.js';
import { remark, say } from './stderr.js';
import { withSpec } from './with-spec.js';

/** `run --incremental`. */
export async function runBackfill(specFile: string, flags: SpecFlags & JobOptions): Promise<void> {
  const { backfill } = await import('../incremental/backfill.js');
  const result = await withSpec(specFile, flags, (session, spec) => backfill(session, spec, flags));
  remark('warning', result.warnings, flags);
  const { computed, kept, removed } = result.partitions;
  const work = `${counted(computed.length, 'partition')} computed, ${kept.length} kept, ${removed.length} removed`;
  const size = `${counted(result.rowCount, 'row')}, ${counted(result.columns.length, 'column')}`;
  if (!flags.quiet) say(`${work} in ${process.uptime().toFixed(1)} s. ${printable(flags.output)} holds ${size}`);
}
