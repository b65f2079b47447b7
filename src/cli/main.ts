import { CommanderError } from 'commander';
import { renderProblems } from '../diagnostics/render.js';
import { WindrowError } from '../diagnostics/windrow-error.js';
import { firstLine } from '../engines/duckdb/engine-error.js';
import { interruptedStatus } from './interrupts.js';
import { createProgram } from './program.js';
import { say, usesColour } from './stderr.js';

const USAGE_MISTAKE = 2;

/** Runs one command and gives its exit status. */
export async function main(args: readonly string[]): Promise<number> {
  // A failed write reaches the code that made it. Without a listener it would also crash the process.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    await createProgram().parseAsync(args, { from: 'user' });
    return interruptedStatus() ?? 0;
  } catch (error) {
    return report(error);
  }
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_MISTAKE;
  const interrupted = interruptedStatus();
  if (interrupted !== undefined) {
    say('Cancelled.');
    return interrupted;
  }
  if (error instanceof WindrowError) {
    say(renderProblems(error.problems, { colour: usesColour() }));
    return error.exitCode;
  }
  const details = process.env.WINDROW_DEBUG && error instanceof Error ? error.stack : undefined;
  say(details ?? `error: ${firstLine(error)}\n  This is a fault in Windrow. Set WINDROW_DEBUG=1 for the details.`);
  return 1;
}
