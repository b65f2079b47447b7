import type { Command } from 'commander';
import type { ValuesOptions } from '../../tools/values/values.js';
import { examples, specCommand, type SpecFlags, wholeNumberFrom } from '../options.js';
import { remark } from '../stderr.js';
import { print } from '../stdout.js';
import { withSpec } from '../with-spec.js';

export function valuesCommand(): Command {
  return specCommand('values', "Print a map for `for`, with an expression's most frequent values")
    .argument('<expression>', 'a column of the events, or an expression over one event')
    .option('--top <count>', 'how many values', wholeNumberFrom(1), 10)
    .option('--before <time>', "count only earlier events; the spec's first anchor by default")
    .addHelpText('after', examples('values features.yaml category --top 5'))
    .action(async (file: string, expression: string, flags: SpecFlags & ValuesOptions) => {
      const { frequentValues } = await import('../../tools/values/values.js');
      const { text, notes } = await withSpec(file, flags, (session, spec) =>
        frequentValues(session, spec, expression, flags),
      );
      remark('warning', notes, flags);
      await print(text);
    });
}
