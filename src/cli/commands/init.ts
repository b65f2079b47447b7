import { Command } from 'commander';
import { printable } from '../../diagnostics/excerpt.js';
import type { InitOptions } from '../../tools/init/init.js';
import { withSession } from '../../engines/duckdb/open-session.js';
import { abortOnInterrupt } from '../interrupts.js';
import { examples } from '../options.js';
import { remark, say } from '../stderr.js';
import { print } from '../stdout.js';

export function initCommand(): Command {
  return new Command('init')
    .description('Look at data files, and draft a spec that runs as it is')
    .argument('<data...>', 'a file, folder or glob of events, and any tables to look up')
    .option('-o, --output <file>', 'write a new .yaml file instead of printing')
    .option('-q, --quiet', 'print nothing on stderr but errors')
    .optionsGroup('Instead of its guesses:')
    .option('--entity <columns>', 'the key column, or several with commas between them', commaList)
    .option('--time <column>', 'when each event happened')
    .option('--time-format <format>', "how that column spells its times, such as '%d/%m/%Y'")
    .option('--timezone <zone>', 'such as Europe/Prague; UTC by default')
    .option('--as-of <time>', 'a time, several with commas between them, or `today`', commaList)
    .option('--windows <list>', 'such as 14d,30d', commaList)
    .addHelpText(
      'after',
      examples(
        'init sales.csv -o features.yaml',
        'init sales.csv products.csv',
        'init sales.csv --entity shop_id --windows 7d,28d',
      ),
    )
    .action(run);
}

function commaList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').flatMap((item) => item.trim() || [])];
}

async function run(data: readonly string[], flags: InitOptions & { readonly quiet?: boolean }): Promise<void> {
  const { init } = await import('../../tools/init/init.js');
  const { text, draft } = await withSession({ signal: abortOnInterrupt() }, (session) => init(session, data, flags));
  remark(
    'warning',
    draft.unused.map(
      (file) => `${file} is left out: it has no unique key that matches a column of the events or of a lookup.`,
    ),
    flags,
  );
  if (flags.output === undefined) return void (await print(text));
  const chosen = `entity ${draft.entity.join(', ') || '[]'}, time ${draft.time.column}, as of ${draft.asOf.join(', ')}`;
  if (!flags.quiet) say(printable(`Wrote ${flags.output}: ${chosen}.\nNext: windrow run ${shellWord(flags.output)}`));
}

function shellWord(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}
