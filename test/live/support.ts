import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { request } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { type Live, type LiveOptions, openLive, type SpecInput } from '../../src/index.js';
import { BIN } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';

export const PAYMENTS = `id,card,paid_at,amount
1,a,2024-03-01 10:00:00,10.5
2,a,2024-03-09 10:00:00,20.5
3,b,2024-03-10 10:00:00,5.5
`;

export const SPEC = {
  source: 'payments.csv',
  entity: 'card',
  time: 'paid_at',
  as_of: 'each_row',
  windows: '7d',
  features: { n: 'count(*)', spend: 'sum(amount)' },
};

export function payment(id: number, more: object = {}): Record<string, unknown> {
  return { id, card: 'a', paid_at: '2024-03-10T12:00:00', amount: 1, ...more };
}

/** A folder with the payments, a spec for them and the name for a state folder. */
export function setUp(more: object = {}): { folder: string; spec: SpecInput; state: string } {
  const folder = folderWith({ 'payments.csv': PAYMENTS, 'spec.json': JSON.stringify({ ...SPEC, ...more }) });
  const spec = { ...SPEC, source: path.join(folder, SPEC.source), ...more } as SpecInput;
  return { folder, spec, state: path.join(folder, 'state') };
}

export async function open(spec: object, options?: LiveOptions): Promise<Live> {
  const live = await openLive(spec as SpecInput, options);
  onTestFinished(() => live.close());
  return live;
}

/** How many of card a's payments fall in the week before 11 March. */
export async function countOf(live: Live): Promise<unknown> {
  return (await live.get([payment(-1, { paid_at: '2024-03-11' })]))[0]?.n;
}

export interface Served {
  readonly child: ChildProcess;
  readonly url: string;
  call(
    route: string,
    body?: unknown,
    headers?: Record<string, string>,
  ): Promise<{ status?: number; text: string; json: Record<string, never> }>;
}

/** Starts `windrow serve` on a free port of the loopback. `before` is a shell command, such as a limit. */
export async function serve(folder: string, args: string[] = [], { token = '', before = ':' } = {}): Promise<Served> {
  const command = [
    '-c',
    `${before}; exec "$@"`,
    'bash',
    process.execPath,
    BIN,
    'serve',
    'spec.json',
    '--port',
    '0',
    ...args,
  ];
  const child = spawn('bash', command, { cwd: folder, env: { ...process.env, WINDROW_TOKEN: token, TMPDIR: folder } });
  onTestFinished(async () => {
    if (child.kill('SIGKILL')) await once(child, 'exit');
  });
  const url = await new Promise<string>((resolve, reject) => {
    let said = '';
    child.stderr.on('data', (chunk) => {
      const [, found] = /listening on (\S+)\n/.exec((said += chunk)) ?? [];
      if (found) resolve(found);
    });
    child.on('close', (status) => reject(new Error(`Exit ${status}: ${said}`)));
  });
  const call: Served['call'] = async (route, body, headers) => {
    const options = {
      method: body === undefined ? 'GET' : 'POST',
      headers: { 'content-type': 'application/json', ...headers },
    };
    const [response] = await once(
      request(url + route, options).end(typeof body === 'string' ? body : JSON.stringify(body)),
      'response',
    );
    const content = await text(response);
    return {
      status: response.statusCode,
      text: content,
      json: /json/.test(response.headers['content-type']) && JSON.parse(content),
    };
  };
  return { child, url, call };
}
