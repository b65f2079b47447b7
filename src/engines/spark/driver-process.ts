import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { Scratch } from '../duckdb/scratch.js';
import { sparkError, stoppedError } from './failures.js';
import { launch } from './launch.js';
import type { SparkOptions } from './options.js';

const KEPT_LOG = 100_000;
const GRACE_MILLISECONDS = 10_000;

/** Spark's process, and the line to driver.py inside it. spark-submit mixes stdout with its log, hence the socket. */
export class DriverProcess {
  private readonly scratch = new Scratch();
  private readonly child: ChildProcess;
  private readonly exited: Promise<unknown>;
  private readonly line: Promise<{ socket: Socket; replies: AsyncIterator<string, undefined> }>;
  private queue: Promise<unknown> = Promise.resolve();
  private log = '';

  constructor(options: SparkOptions) {
    const address = path.join(this.scratch.folder(), 'spark');
    try {
      this.child = launch(options, address);
    } catch (error) {
      this.scratch.remove();
      throw error;
    }
    for (const stream of [this.child.stdout, this.child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        this.log = (this.log + text).slice(-KEPT_LOG);
        if (options.verbose) process.stderr.write(text);
      });
    }
    const tidyWarehouse = warehouseTidier();
    const server = createServer().listen(address);
    this.exited = once(this.child, 'close')
      .catch((error: unknown) => (this.log += String(error)))
      .finally(() => {
        server.close();
        tidyWarehouse();
        this.scratch.remove();
      });
    this.line = once(server, 'connection').then(([connected]) => {
      // A broken line shows as the end of the replies.
      const socket = (connected as Socket).on('error', () => undefined);
      return { socket, replies: createInterface(socket)[Symbol.asyncIterator]() };
    });
  }

  /** Requests are answered in turn. */
  request<Reply>(action: string, fields: object): Promise<Reply> {
    const reply = this.queue.then(() => this.exchange(JSON.stringify({ action, ...fields })));
    this.queue = reply.catch(() => undefined);
    return reply as Promise<Reply>;
  }

  async stop(): Promise<void> {
    this.child.kill();
    void this.line.then(({ socket }) => socket.destroy()).catch(() => undefined);
    const timer = setTimeout(() => this.child.kill('SIGKILL'), GRACE_MILLISECONDS);
    await this.exited;
    clearTimeout(timer);
  }

  private async exchange(request: string): Promise<unknown> {
    const answer = this.line.then(async ({ socket, replies }) => {
      socket.write(`${request}\n`);
      return (await replies.next().catch(() => undefined))?.value;
    });
    const text = await Promise.race([answer, this.exited.then(() => undefined)]);
    if (text === undefined) {
      await this.stop();
      throw stoppedError(this.log);
    }
    const { value, error } = JSON.parse(text) as { value?: unknown; error?: string };
    if (error !== undefined) throw sparkError(error, this.log);
    return value;
  }
}

/** Spark makes an empty warehouse folder wherever it runs. */
function warehouseTidier(): () => void {
  const folder = path.resolve('spark-warehouse');
  const wasThere = existsSync(folder);
  return () => {
    try {
      if (!wasThere) rmdirSync(folder);
    } catch {
      // It was never made, or it holds a table.
    }
  };
}
