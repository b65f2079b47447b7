import { once } from 'node:events';
import { appendFileSync } from 'node:fs';
import { request } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { shell } from '../cli/windrow.js';
import { payment, serve, setUp } from './support.js';

test('answers with the very text of `--format json`', async () => {
  const features = {
    n: 'count(*)',
    mean: 'avg(amount)',
    ids: 'collect_list(id)',
    exact: 'sum(CAST(amount AS DECIMAL(20,2)))',
    odd: "'NaN'::DOUBLE",
  };
  const { folder } = setUp({ features, closed: 'right' });
  const server = await serve(folder, ['--id', 'id']);
  const row = '{"id": 9007199254740993, "card": "a", "paid_at": "2024-03-10 12:00:00", "amount": 1.500000000000000001}';
  const answer = await server.call('/features', `{"rows": [${row}], "add": true}`);
  expect((await server.call('/events', `{"rows": [${row}]}`)).json).toEqual({ added: 0, duplicates: 1 });
  appendFileSync(path.join(folder, 'payments.csv'), '9007199254740993,a,2024-03-10 12:00:00,1.5\n');
  const printed = shell(folder, 'windrow run spec.json --format jsonl').stdout.trim().split('\n').at(-1);
  expect(answer.text).toBe(`{"rows":[${printed}]}`);
});

test('describes itself, and refuses bad requests', async () => {
  const { call } = await serve(setUp().folder);
  const rows = [payment(4, { card: "'); DROP TABLE x; --" })];
  expect((await call('/features', { rows, add: true })).json).toEqual({ rows: [{ ...rows[0], n: 0, spend: null }] });
  expect((await call('/health')).status).toBe(200);
  expect((await call('/catalog')).json).toMatchObject([{ name: 'n', type: 'BIGINT' }, { name: 'spend' }]);
  expect((await call('/openapi.json')).text).toMatch(/"openapi":"3.1.0".*"\/features".*"spend"/);

  const bad: [number, string, ...Parameters<typeof call>][] = [
    [400, 'type_mismatch', '/events', { rows: [payment(5, { amount: 'x' })] }],
    [400, 'invalid_time', '/features', { rows: [payment(5, { paid_at: '2020-01-01' })] }],
    [400, 'invalid_json', '/events', '{"rows": ['],
    [400, 'invalid_argument', '/events', { rows: 1 }],
    [400, 'invalid_value', '/events', { rows: [null] }],
    [400, 'invalid_argument', '/events', { rows, to: 'nowhere' }],
    [400, 'invalid_argument', '/features', { rows, add: 'yes' }],
    [400, 'unknown_key', '/features', { rows, to: 'x' }],
    [400, 'unknown_key', '/features?add=true', { rows }],
    [403, 'forbidden', '/events', { rows }, { host: 'rebound.example' }],
    [404, 'not_found', '/other'],
    [405, 'method_not_allowed', '/events'],
    [413, 'limit_exceeded', '/events', { rows: new Array(10_001).fill({}) }],
    [413, 'limit_exceeded', '/events', ' '.repeat(9 * 2 ** 20), { 'transfer-encoding': 'chunked' }],
    [415, 'unsupported_media_type', '/events', { rows }, { 'content-type': 'text/plain' }],
    [413, 'limit_exceeded', '/events', '{', { 'content-length': '1000000000', connection: 'close' }],
  ];
  for (const [status, code, ...sent] of bad)
    expect(await call(...sent), code).toMatchObject({ status, json: { error: { code, message: expect.any(String) } } });
  const metrics = (await call('/metrics')).text;
  expect(metrics).toContain('windrow_rows_added_total 1\n');
  expect(metrics).toContain('windrow_requests_total{route="other",status="404"} 1\n');
});

test('with a token, only /health is open', async () => {
  const { call } = await serve(setUp().folder, [], { token: 'secret' });
  expect((await call('/health')).status).toBe(200);
  for (const route of ['/catalog', '/metrics', '/openapi.json', '/other']) expect((await call(route)).status).toBe(401);
  const send = async (authorization: string): Promise<unknown> =>
    (await call('/events', { rows: [payment(4)] }, { authorization })).status;
  expect([await send('Bearer secre'), await send('secret'), await send('Bearer secret')]).toEqual([401, 401, 200]);
});

test('without a token, no host but loopback is taken', () => {
  // The spec is missing too, so nothing could listen even if the check were gone.
  const outcome = shell(setUp().folder, 'WINDROW_TOKEN= windrow serve missing.json --host 0.0.0.0');
  expect(outcome).toMatchObject({ status: 2, stderr: expect.stringContaining('WINDROW_TOKEN') });
});

test('SIGTERM lets an open request finish', async () => {
  const { child, url, call } = await serve(setUp().folder);
  const open = request(`${url}/features`, {
    method: 'POST',
    headers: { 'content-type': 'application/json', expect: '100-continue' },
  });
  await once(open, 'continue');
  const exit = once(child, 'exit');
  child.kill('SIGTERM');
  while (await call('/health').catch(() => false)) await setTimeout(10);
  const [response] = await once(open.end(JSON.stringify({ rows: [payment(4)] })), 'response');
  expect(JSON.parse(await text(response))).toMatchObject({ rows: [{ n: 1 }] });
  expect(await exit).toEqual([0, null]);
});
