import { once } from 'node:events';
import { appendFileSync, cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { type LiveOptions, openLive, run, type SpecInput } from '../../src/index.js';
import { countOf, open, payment, PAYMENTS, serve, setUp } from './support.js';

async function session(spec: SpecInput, options: LiveOptions, ...calls: object[][]): Promise<unknown> {
  const live = await open(spec, options);
  for (const rows of calls) await live.add(rows);
  return countOf(live).finally(() => live.close());
}

async function idsIn(source: string | string[]): Promise<unknown[]> {
  return (await run({ source })).rows.map(({ id }) => id);
}

test('added rows are there after a restart, and are a source for run', async () => {
  const { spec, state, folder } = setUp();
  expect(await session(spec, { state }, [payment(4), payment(5)], [payment(6, { amount: NaN })])).toBe(4);
  expect(await session(spec, { state })).toBe(4);
  expect((await run({ source: state })).rows).toEqual([payment(4), payment(5), payment(6, { amount: NaN })]);
  expect(await idsIn([state, path.join(folder, 'payments.csv')])).toEqual([1, 2, 3, 4, 5, 6]);
});

test('an event that has since reached the source counts once, given its id', async () => {
  const { spec, state, folder } = setUp();
  await session(spec, { state, id: 'id' }, [payment(4), payment(5)]);
  appendFileSync(path.join(folder, 'payments.csv'), '4,a,2024-03-10 12:00:00,1\n');
  expect(await session(spec, { state, id: 'id' }, [payment(4), payment(5)])).toBe(3);
  expect(await idsIn(state)).toEqual([4, 5]);
});

test.for(['[{"id":5,"card":"\xC5', '\0\0\0\0}]\n'])('a torn last write, %j, is passed over', async (torn) => {
  const { spec, state } = setUp();
  await session(spec, { state }, [payment(4)]);
  appendFileSync(path.join(state, '000000001.log'), Buffer.from(torn, 'latin1'));
  expect(await idsIn(state)).toEqual([4]);
  expect(await session(spec, { state }, [payment(6)])).toBe(3);
  expect(await idsIn(state)).toEqual([4, 6]);
});

test('damage before the last line is an error, and the log is left as it is', async () => {
  const { spec, state } = setUp();
  await session(spec, { state }, [payment(4)], [payment(5)]);
  const log = path.join(state, '000000001.log');
  const damaged = readFileSync(log, 'utf8').slice(3);
  writeFileSync(log, damaged);
  await expect(openLive(spec, { state })).rejects.toThrow(/Line 1 of .* is damaged/);
  expect(readFileSync(log, 'utf8')).toBe(damaged);
});

test('a long log becomes a segment, which a restart does not read once it is too old', async () => {
  const { spec, state } = setUp();
  const many = (from: number, paid_at: string): object[] =>
    Array.from({ length: 4200 }, (_, at) => payment(from + at, { paid_at, card: 'x'.repeat(1000) }));
  await session(spec, { state }, [payment(4, { paid_at: '2020-01-01' })]);
  const stale = readFileSync(path.join(state, '000000001.log'));
  await session(spec, { state }, many(10_000, '2020-01-01'), [payment(5), ...many(20_000, '2024-03-10')]);
  expect(readdirSync(state).filter((name) => /^\d/.test(name))).toEqual([
    '000000001.parquet',
    '000000002.parquet',
    '000000003.log',
  ]);
  // As after a kill between writing a segment and removing its log.
  writeFileSync(path.join(state, '000000002.log'), stale);
  expect(await idsIn(state)).toHaveLength(8402);
  writeFileSync(path.join(state, '000000001.parquet'), 'never opened');
  expect(await session(spec, { state })).toBe(2);
});

test('the source may gain a column, but not lose one that holds values', async () => {
  const { spec, state, folder } = setUp({ features: { n: 'count(*)' } });
  const source = path.join(folder, 'payments.csv');
  await session(spec, { state }, [payment(4)]);
  writeFileSync(source, PAYMENTS.replaceAll('\n', ',note\n'));
  expect(await session(spec, { state }, [payment(5, { note: 'new' })])).toBe(3);
  expect((await run({ source: state })).rows).toEqual([payment(4, { note: null }), payment(5, { note: 'new' })]);
  writeFileSync(source, PAYMENTS);
  await expect(openLive(spec, { state })).rejects.toThrow('`note`');
});

test('opens a folder of version 1, and refuses a later one', async () => {
  const { spec, state } = setUp();
  cpSync('test/live/state-v1', state, { recursive: true });
  expect(await session(spec, { state })).toBe(3);
  writeFileSync(path.join(state, '_windrow.live.json'), '{"version": 2}');
  await expect(openLive(spec, { state })).rejects.toThrow('from a newer Windrow');
});

test('refuses a folder that holds other files, or that the source would read', async () => {
  const { spec, state, folder } = setUp();
  await expect(openLive(spec, { state: folder })).rejects.toThrow('is no state folder');
  await session(spec, { state }, [payment(4)]);
  await expect(openLive({ ...spec, source: state }, { state })).rejects.toMatchObject({ code: 'invalid_argument' });
});

test('no second process shares a folder, and what was acknowledged survives a kill', async () => {
  const { folder, spec, state } = setUp();
  const server = await serve(folder, ['--state', 'state']);
  await expect(openLive(spec, { state })).rejects.toThrow(`process ${server.child.pid}`);
  const acknowledged: number[] = [];
  const client = async (first: number): Promise<void> => {
    for (let id = first; (await server.call('/events', { rows: [payment(id), payment(-id)] })).status === 200; id++)
      if (acknowledged.push(id) === 40) server.child.kill('SIGKILL');
  };
  await Promise.allSettled([...[1000, 2000, 3000].map(client), once(server.child, 'exit')]);
  const ids = (await idsIn(state)) as number[];
  expect(ids).toEqual(expect.arrayContaining(acknowledged));
  expect(ids.reduce((sum, id) => sum + id)).toBe(0);
  expect(await session(spec, { state })).toBe(1 + ids.length);
});

test('a full disk is an error that changes nothing', async () => {
  const { folder, spec, state } = setUp({ closed: 'right' });
  await session(spec, { state }, [payment(4)]);
  const server = await serve(folder, ['--state', 'state', '--id', 'id'], { before: "trap '' XFSZ; ulimit -f 64" });
  const rows = Array.from({ length: 2000 }, (_, at) => payment(5 + at));
  for (const [route, body] of [
    ['/events', { rows }],
    ['/features', { rows, add: true }],
  ] as const)
    expect(await server.call(route, body)).toMatchObject({ status: 507, json: { error: { code: 'output_failed' } } });
  expect((await server.call('/features', { rows: [payment(5)], add: true })).json).toMatchObject({ rows: [{ n: 3 }] });
  expect(await idsIn(state)).toEqual([4, 5]);
});
