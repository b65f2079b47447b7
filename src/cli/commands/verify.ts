import type { Command } from 'commander';
import { fail } from '../../diagnostics/windrow-error.js';
import type { VerifyOptions } from '../../tools/verify/verify.js';
import { examples, specCommand, type SpecFlags, wholeNumberFrom } from '../options.js';
import { remark } from '../stderr.js';
import { print } from '../stdout.js';
import { withSpec } from '../with-spec.js';

type Flags = SpecFlags & VerifyOptions & { readonly live?: boolean };

export function verifyCommand(): Command {
  return specCommand('verify', 'Look for leaks: recompute a sample of rows without the events after each')
    .option('--sample <rows>', 'how many rows to recompute', wholeNumberFrom(1), 100)
    .option('--seed <number>', 'another seed draws other rows', wholeNumberFrom(0), 0)
    .option('--live', 'instead, add the last events one at a time, and compare live answers with a run')
    .addHelpText('after', examples('verify features.yaml', 'verify features.yaml --sample 1000 --seed 7'))
    .action((file: string, flags: Flags) => (flags.live ? runLive : run)(file, flags));
}

async function run(file: string, flags: Flags): Promise<void> {
  const { verify } = await import('../../tools/verify/verify.js');
  const { passed } = await import('../../tools/verify/verdict.js');
  const { verifyText, failureText } = await import('../verify-text.js');
  const verdict = await withSpec(file, flags, (session, spec) => verify(session, spec, flags));
  remark('warning', verdict.notes, flags);
  await print(verifyText(verdict));
  if (!passed(verdict)) fail('invalid_data', failureText(verdict));
}

async function runLive(file: string, flags: Flags): Promise<void> {
  const { verifyLive } = await import('../../tools/verify/live.js');
  const { liveText } = await import('../verify-text.js');
  const verdict = await withSpec(file, flags, (session, spec) => verifyLive(session, spec, flags));
  remark('warning', verdict.notes, flags);
  await print(liveText(verdict));
  if (verdict.differences.length > 0) fail('invalid_data', 'Live answers differ from those of a run.');
}
