import type { Command } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import { dialectOption, examples, specCommand, type SpecFlags } from '../options.js';
import { print } from '../stdout.js';
import { compileFile } from '../with-spec.js';

export function explainCommand(): Command {
  return specCommand('explain', 'Say how the features would be computed, and why that way')
    .addOption(dialectOption())
    .addHelpText('after', examples('explain features.yaml'))
    .action(async (file: string, flags: SpecFlags) => {
      const { planned, model, planning } = await compileFile(file, { ...flags, sweeps: true }, 'inspect');
      const { planWithSweeps } = await import('../../run/sweep-model.js');
      const { explain } = await import('../../compiler/generate.js');
      await print(`${printable(explain(planWithSweeps(model, planning) ?? planned)).trimEnd()}\n`);
    });
}
