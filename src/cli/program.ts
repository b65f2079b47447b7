import { createRequire } from 'node:module';
import { Command } from 'commander';
import { catalogCommand } from './commands/catalog.js';
import { checkCommand } from './commands/check.js';
import { explainCommand } from './commands/explain.js';
import { initCommand } from './commands/init.js';
import { reportCommand } from './commands/report.js';
import { runCommand } from './commands/run.js';
import { schemaCommand } from './commands/schema.js';
import { serveCommand } from './commands/serve.js';
import { sqlCommand } from './commands/sql.js';
import { valuesCommand } from './commands/values.js';
import { verifyCommand } from './commands/verify.js';
import { whyCommand } from './commands/why.js';
import { examples } from './options.js';

// A command's file imports the compiler and the engine inside its action, so that `--help` need not wait for them.
const COMMANDS = [
  initCommand,
  runCommand,
  sqlCommand,
  checkCommand,
  catalogCommand,
  valuesCommand,
  explainCommand,
  whyCommand,
  verifyCommand,
  reportCommand,
  serveCommand,
  schemaCommand,
];

export function createProgram(): Command {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('windrow')
    .description('Compiles a spec of time-window features to SQL, and runs it.')
    .version(version)
    .exitOverride()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .addHelpText(
      'after',
      examples('init sales.csv -o features.yaml', 'check features.yaml', 'run features.yaml -o features.parquet'),
    );
  for (const create of COMMANDS) {
    const command = create().exitOverride();
    program.addCommand(command.showHelpAfterError(`See \`windrow ${command.name()} --help\`.`));
  }
  return program;
}
