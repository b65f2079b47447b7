import type { Command } from 'commander';
import { fail } from '../../diagnostics/windrow-error.js';
import type { VerifyOptions } from '../../tools/verify/verify.js';
import { examples, specCommand, type SpecFlags, wholeNumberFrom } from '../options.js';
import { remark } from '../stderr.js';
import { print } from '../stdout.js';
import { withSpec } from '../with-spec.js';

export function verifyCommand(): Command {
  return specCommand('verify', 'Look for leaks: recompute a sample of rows without the events after each')
    .option('--sample <rows>', 'how many rows to recompute', wholeNumberFrom(1), 100)
    .option('--seed <number>', 'another seed draws other rows', wholeNumberFrom(0), 0)
    .addHelpText('after', examples('verify features.yaml', 'verify features.yaml --sample 1000 --seed 7'))
    .action(run);
}

async function run(file: string, flags: SpecFlags & VerifyOptions): Promise<void> {
  const { verify } = await import('../../tools/verify/verify.js');
  const { passed } = await import('../../tools/verify/verdict.js');
  const { verifyText, failureText } = await import('../verify-text.js');
  const verdict = await withSpec(file, flags, (session, spec) => verify(session, spec, flags));
  remark('warning', verdict.notes, flags);
  await print(verifyText(verdict));
  if (!passed(verdict)) fail('invalid_data', failureText(verdict));
}
