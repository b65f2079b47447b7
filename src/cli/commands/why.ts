import type { Command } from 'commander';
import type { WhyOptions } from '../../tools/why/why.js';
import { examples, specCommand, type SpecFlags, wholeNumberFrom } from '../options.js';
import { remark } from '../stderr.js';
import { print } from '../stdout.js';
import { withSpec } from '../with-spec.js';

export function whyCommand(): Command {
  return specCommand('why', 'Explain one value: its formula, its window, and the events in and out')
    .argument('<feature>', 'a feature of any step, such as spend_30d')
    .optionsGroup('Which value:')
    .option('--entity <key>', "the entity's key; repeat it for a key of several columns", append)
    .option('--at <time>', "the row's time or period; the latest by default")
    .option('--match <column=value>', 'another column of the row, such as one in group_by; repeatable', append)
    .option('--step <number>', 'where several steps have a feature of that name', wholeNumberFrom(1))
    .option('--limit <count>', 'how many of the events that went in to list', wholeNumberFrom(1), 10)
    .addHelpText('after', examples('why features.yaml spend_30d --entity 42 --at 2024-06-01'))
    .action(async (file: string, feature: string, flags: SpecFlags & WhyOptions) => {
      const [{ why }, { whyText }] = await Promise.all([import('../../tools/why/why.js'), import('../why-text.js')]);
      const answer = await withSpec(file, flags, (session, spec) => why(session, spec, feature, flags));
      remark('warning', answer.notes, flags);
      await print(whyText(answer));
    });
}

function append(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
