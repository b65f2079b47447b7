import type { Command } from 'commander';
import { dialectOption, examples, specCommand, type SpecFlags } from '../options.js';
import { remark } from '../stderr.js';
import { print } from '../stdout.js';
import { compileFile } from '../with-spec.js';

export function sqlCommand(): Command {
  return specCommand('sql', 'Print the spec as one SELECT')
    .addOption(dialectOption())
    .addHelpText('after', examples('sql features.yaml > features.sql', 'sql features.yaml --dialect spark'))
    .action(async (file: string, flags: SpecFlags) => {
      const { sql, guesses } = await compileFile(file, flags, 'print');
      remark('note', guesses, flags);
      await print(`${sql}\n`);
    });
}
