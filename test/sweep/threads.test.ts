import { rmSync } from 'node:fs';
import { beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { run, type SpecInput } from '../../src/index.js';
import { prepare } from '../../src/run/prepare.js';
import { sweepModel } from '../../src/run/sweep-model.js';
import type { ThreadPool } from '../../src/run/sweep/thread-pool.js';
import type { InParallel } from '../../src/sweep/parallel.js';
import { scratchFolder } from '../project/repository.js';

const byWorkers = vi.hoisted(() => new Set<string>());

// The main thread holds on to its first part of each job until the workers have done all the others.
vi.mock('../../src/run/sweep/thread-pool.js', async (original) => {
  const real = await original<{ ThreadPool: typeof ThreadPool }>();
  class Waiting extends real.ThreadPool {
    constructor(threads: number, signal?: AbortSignal) {
      super(threads, signal);
      const inParallel = this.run;
      const helped = () => this.doneByWorkers;
      const run: InParallel = (job, input, parts, own = job.start(input)) => {
        const before = helped();
        return inParallel(job, input, parts, function* (part) {
          while (threads > 1 && helped() - before < parts - 1) yield void Atomics.wait(idle, 0, 0, 5);
          if (helped() > before) byWorkers.add(job.name);
          yield* own(part) ?? [];
        });
      };
      Object.assign(this, { run });
    }
  }
  const idle = new Int32Array(new SharedArrayBuffer(4));
  return { ThreadPool: Waiting };
});

const folder = scratchFolder();
const source = `${folder}/events.parquet`;

beforeAll(async () => {
  // Shuffled, with ties in time, NULLs, and values of every width.
  const sql = `SELECT i AS id, 'customer number ' || hash(i) % 20000 AS k,
    TIMESTAMP '2024-01-01' + to_hours(CAST(hash(i + 1) % 2000 AS INTEGER)) AS t,
    t + to_hours(CAST(hash(i + 4) % 200 AS INTEGER)) AS known,
    nullif(CAST(hash(i + 2) % 500 AS INTEGER), 0) AS x, CAST(x AS DECIMAL(30, 2)) * 10000000000000000 AS wide,
    'a shop with a long name ' || nullif(hash(i + 3) % 40, 0) AS shop FROM range(520000) r(i)`;
  await run({ source: { sql }, features: { one: '1' } }, { output: source });
  return () => rmSync(folder, { recursive: true });
});

beforeEach(() => byWorkers.clear());

/** A digest of the rows in the order that they come. */
function digest(spec: SpecInput, threads: number) {
  return withSession({ memoryLimit: '4GB', threads }, async (session) => {
    const prepared = await prepare(session, spec, { plan: 'sweep' }, 'run');
    const outcome = await sweepModel(session, prepared.model, prepared.planning, expect.fail);
    const rows = await session.materialize(outcome!.sql);
    return session.query(`SELECT count(*) AS n, sum(hash(rowid, *COLUMNS(*)) % 1000003) AS sum FROM ${rows}`);
  });
}

const features = {
  n: 'count(*)',
  total: 'sum(x)',
  least: 'min(x)',
  wide_total: 'sum(wide)',
  shops: 'count_distinct(shop)',
  top_shop: 'max(shop)',
  usual_shop: 'most_common(shop)',
  latest: 'last(x)',
  middle: 'median(x)',
};
const labels = { source: { sql: `SELECT id, k, t FROM '${source}' WHERE id % 8 = 0` } };

test.for([
  ['labels', { labels }],
  ['labels with known_at', { labels, known_at: 'known' }],
  ['the last few events', { labels, windows: 'last 3' }],
  ['each_row with ordered ties', { as_of: 'each_row', ties: 'ordered' }],
  ['dates', { as_of: { from: '2024-01-05', to: '2024-04-30', every: '2w' }, windows: '20d' }],
] as const)('workers give the rows of one thread for %s', async ([, anchor]) => {
  const spec = { source, entity: 'k', time: 't', windows: '10d', features, ...anchor } as SpecInput;
  expect(await digest(spec, 2)).toEqual(await digest(spec, 1));
  expect([...byWorkers].sort()).toEqual(['copy back', 'measure', 'scatter', 'sort runs']);
});

test('frequencies stay on the main thread, which has their entries', async () => {
  const spec = { source, entity: 'k', time: 't', labels, features: { top: 'top_k(shop, 2)' } } as SpecInput;
  expect(await digest(spec, 2)).toEqual(await digest(spec, 1));
  expect([...byWorkers].sort()).toEqual(['copy back', 'scatter', 'sort runs']);
});

test('a part that fails on a worker fails the job', async () => {
  const { ThreadPool: Real } = await vi.importActual<{ ThreadPool: typeof ThreadPool }>(
    '../../src/run/sweep/thread-pool.js',
  );
  const pool = new Real(2);
  const places = new Int32Array(new SharedArrayBuffer(4 * 2 ** 17));
  // The spare is too short for the rows.
  const input = { array: { words: places, width: 1 }, places, spare: new Uint8Array(new SharedArrayBuffer(4)) };
  const job = { name: 'scatter', start: () => untilFailed };
  function* untilFailed() {
    while (!Reflect.get(pool, 'failure')) yield;
  }
  await expect(pool.run(job, input, 2).finally(() => pool.close())).rejects.toThrow(/Invalid typed array length/);
});
