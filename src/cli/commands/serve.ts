import { type Command, InvalidArgumentError } from 'commander';
import { DEFAULT_HISTORY, type LiveOptions } from '../../live/live.js';
import { collect, examples, specCommand, type SpecFlags } from '../options.js';
import { remark, say } from '../stderr.js';

interface ServeFlags extends SpecFlags, LiveOptions {
  readonly host: string;
  readonly port: number;
}

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;

export function serveCommand(): Command {
  return specCommand('serve', 'Answer for single rows as they arrive, over HTTP')
    .option('--port <port>', '0 picks a free one', readPort, 8080)
    .option('--host <address>', 'any but loopback needs WINDROW_TOKEN', '127.0.0.1')
    .option('--state <folder>', 'keep added rows here, across restarts')
    .option(
      '--id <column>',
      'an event whose id is held is not added again; repeat as NAME=COLUMN for a feature set',
      collect,
    )
    .option('--history <duration>', 'how far before the newest event a row may lie', DEFAULT_HISTORY)
    .addHelpText('after', examples('serve fraud.yaml', 'serve fraud.yaml --state payments --id payment_id'))
    .action(run);
}

async function run(file: string, flags: ServeFlags): Promise<void> {
  const { checkAddress, serve } = await import('../../live/http/server.js');
  const { openFeatures } = await import('../../live/open-features.js');
  const { loadSpecOrModule } = await import('../../run/load-spec.js');
  const address = { host: flags.host, port: flags.port, token: process.env.WINDROW_TOKEN || undefined };
  checkAddress(address);
  const starting = new AbortController();
  const stopped = nextSignal().then(() => starting.abort());
  const live = await openFeatures(await loadSpecOrModule(file), { ...flags, signal: starting.signal });
  try {
    remark('warning', live.warnings, flags);
    const server = await serve(live, address, (message) => say(`error: ${message}`));
    say(`listening on ${server.url}`);
    await stopped;
    await server.close();
  } finally {
    await live.close();
  }
}

/** After the first, a signal has its usual effect, and so ends the process at once. */
function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    const stop = (): void => {
      for (const name of STOP_SIGNALS) process.off(name, stop);
      resolve();
    };
    for (const name of STOP_SIGNALS) process.on(name, stop);
  });
}

function readPort(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Write a whole number from 0 to 65535.');
}
