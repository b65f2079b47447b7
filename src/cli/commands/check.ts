import type { Command } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import { counted } from '../../diagnostics/counted.js';
import { dialectOption, examples, specCommand, type SpecFlags } from '../options.js';
import { print } from '../stdout.js';
import { compileFile } from '../with-spec.js';

export function checkCommand(): Command {
  return specCommand('check', 'Report every mistake in the spec, without computing anything')
    .addOption(dialectOption())
    .addHelpText('after', examples('check features.yaml --source export.csv'))
    .action(async (file: string, flags: SpecFlags) => {
      const { features, guesses } = await compileFile(file, flags, 'inspect');
      await print(printable([...guesses, `${file} is OK: ${counted(features.length, 'feature')}.\n`].join('\n')));
    });
}
