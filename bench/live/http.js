// Scores and adds one payment with each request. A fourth argument names a state folder.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { windrow } from '../harness/paths.js';
import { payment, quantile, SOURCE, SPEC, timed } from './payments.js';

const SECONDS = 4;
const state = process.argv[5] ? ['--state', process.argv[5]] : [];
const [node, ...args] = windrow(
  'serve',
  SPEC,
  '--source',
  SOURCE,
  '--port',
  '0',
  '--id',
  'event_id',
  '--quiet',
  ...state,
);
const server = spawn(node, args, { stdio: ['ignore', 'inherit', 'pipe'], env: { ...process.env, WINDROW_TOKEN: '' } });
process.on('exit', () => server.kill());

let url;
const startSeconds = await timed(async () => {
  const [line] = await once(createInterface(server.stderr), 'line');
  url = /^listening on (.*)/.exec(line)?.[1];
  if (!url) throw new Error(line);
});

const agent = new Agent({ keepAlive: true });
let sent = 0;

async function score() {
  const call = request(`${url}/features`, { agent, method: 'POST', headers: { 'content-type': 'application/json' } });
  const [response] = await once(call.end(JSON.stringify({ rows: [payment(sent++)], add: true })), 'response');
  const body = await text(response);
  if (response.statusCode !== 200) throw new Error(body);
}

async function load(clients, seconds) {
  const [times, end] = [[], performance.now() + seconds * 1000];
  const client = async () => {
    while (performance.now() < end) times.push(await timed(score));
  };
  const elapsed = await timed(() => Promise.all(Array.from({ length: clients }, client)));
  return {
    [`median${clients}`]: quantile(times, 0.5),
    [`p99${clients}`]: quantile(times, 0.99),
    [`perSecond${clients}`]: times.length / elapsed,
  };
}

await load(1, 2);
console.log(JSON.stringify({ startSeconds, ...(await load(1, SECONDS)), ...(await load(32, SECONDS)) }));
agent.destroy();
server.kill();
await once(server, 'exit');
