import { Command, InvalidArgumentError, Option } from 'commander';
import { type CompileOptions, DIALECT_NAMES, PLAN_NAMES } from '../compiler/options.js';
import type { SessionOptions } from '../engines/duckdb/open-session.js';

/** The flags that commands share. They bear the names of the library's options, and are passed on as such. */
export interface SpecFlags extends CompileOptions, Pick<SessionOptions, ResourceFlag | 'database'> {
  readonly quiet?: boolean;
}

type ResourceFlag = 'memoryLimit' | 'threads' | 'tempDir';

/** A command that reads a spec, with the flags that every such command takes. */
export function specCommand(name: string, description: string): Command {
  return new Command(name)
    .description(description)
    .argument('<spec>', 'a YAML or JSON file, or a JavaScript module')
    .optionsGroup('Replacing parts of the spec:')
    .option(
      '--source <path>',
      'the events: a file, folder or glob, or - for standard input; repeat it for several',
      collect,
    )
    .option('--labels <path>', 'the label rows, likewise', collect)
    .option('--as-of <time>', 'a time, several with commas between them, or `today`')
    .option('--windows <list>', 'the backward windows, such as 14d,30d')
    .option('--no-targets', 'leave out the features that look forward')
    .optionsGroup('The query:')
    .addOption(new Option('--plan <plan>', 'how to compute; auto by default').choices(PLAN_NAMES))
    .option('--no-sort', 'let the rows come in any order')
    .optionsGroup('DuckDB:')
    .option('--database <file>', 'a DuckDB file with the tables of the spec, opened read-only')
    .option('--memory-limit <size>', 'spill to disk past this size, such as 4GB')
    .option('--threads <count>', 'one for each core by default', Number)
    .option('--temp-dir <folder>', 'where spills and converted files go')
    .optionsGroup('Options:')
    .option('-q, --quiet', 'print nothing on stderr but errors');
}

export function dialectOption(): Option {
  return new Option('--dialect <dialect>', 'the SQL to write; duckdb by default').choices(DIALECT_NAMES);
}

export function examples(...commands: readonly string[]): string {
  return ['', commands.length > 1 ? 'Examples:' : 'Example:', ...commands.map((line) => `  windrow ${line}`)].join(
    '\n',
  );
}

export function collectSetting(setting: string, earlier: Record<string, string> | undefined): Record<string, string> {
  const [, key, value = ''] = /^([^=\s]+)=(.*)$/s.exec(setting) ?? [];
  if (key === undefined) throw new InvalidArgumentError('Write it as key=value, such as spark.driver.memory=8g.');
  return { ...earlier, [key]: value };
}

/** A parser for a flag that may be repeated. */
export function collect(value: string, earlier: string | readonly string[] | undefined): string | string[] {
  return earlier === undefined ? value : [earlier, value].flat();
}

/** A parser for a flag that takes a whole number. */
export function wholeNumberFrom(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Write a whole number from ${least}.`);
  };
}
