import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, it } from 'vitest';
import { generate, type GenerateOptions, planModel } from '../../src/compiler/generate.js';
import { run, type SpecInput } from '../../src/index.js';
import type { Statistics } from '../../src/plan/plan.js';
import { resolveSpec } from '../../src/resolve/resolve.js';
import { checkSpec } from '../../src/spec/check.js';
import { GRID_KINDS, POINT_KINDS } from '../properties/generators/cases.js';
import { arbitrary } from '../properties/generators/dice.js';
import { sqlOf } from '../properties/support/engine.js';
import { connection, ORDERS, result } from './support.js';

function planned(spec: object, options: GenerateOptions) {
  const { sql, planned } = generate(resolveSpec(checkSpec(spec), { sourceOf: () => undefined }), options);
  const jobs = [...planned.plans.values()].flatMap((plan) => plan.jobs);
  return { sql, strategies: [...new Set(jobs.map(({ strategy }) => strategy))].sort() };
}

const MERGING = { windows: ['1d', '7d', '30d'], features: { 'spend_{window}': 'sum(amount)' } };
const LABELS = { ...ORDERS, ...MERGING, labels: { source: { table: 'orders' } } };
const EACH_ROW = { ...ORDERS, ...MERGING, as_of: 'each_row' };
const DATES = { ...ORDERS, ...MERGING, as_of: ['2024-05-30', '2024-06-01', '2024-06-02'] };
const ONE_DATE = { ...ORDERS, ...MERGING, as_of: '2024-06-01' };
const DECAYED = { ...LABELS, features: { 'recent_{window}': "decayed_sum(amount, '7d')" } };
const MEDIAN = { ...LABELS, features: { 'usual_{window}': 'median(amount)' } };

describe('a forced plan', () => {
  // Each with a spec that it serves, and a CTE or a window that the plain SQL lacks.
  const forced = [
    ['bands', LABELS, '\nbands AS'],
    ['tiles', DATES, '\ntiles AS'],
    ['segments', DATES, '\nsegments AS'],
    ['grid', { ...ORDERS, ...MERGING, sliding: { every: '1d' } }, '\ncells AS'],
    ['frames', LABELS, 'RANGE BETWEEN'],
    ['blocks', EACH_ROW, '\nwhole_blocks AS'],
    ['distinct', { ...LABELS, features: { 'n_{window}': 'count(DISTINCT country)' } }, '\nlast_seen AS'],
    ['latest', { ...LABELS, windows: 'last 2' }, '\nnumbered_events AS'],
  ] as const;

  it.each(forced)('%s is used, and gives what plain does', async (plan, spec, own) => {
    const { sql, strategies } = planned(spec, { plan });
    expect(strategies).toEqual([plan]);
    expect(sql).toContain(own);
    expect(planned(spec, { plan: 'plain' }).sql).not.toContain(own);
    expect((await result(spec, { plan })).rows).toEqual((await result(spec, { plan: 'plain' })).rows);
  });

  // Where a forced plan does not apply it falls back on auto, so the properties could pass without ever running it.
  const drawn = [...POINT_KINDS, ...GRID_KINDS]
    .filter(({ name }) => !name.includes('busy'))
    .flatMap(({ draw, runs }) => fc.sample(arbitrary(draw), { seed: 1, numRuns: runs }));

  it.each(forced)('%s is used in several of the cases that the property tests draw', (plan, _, own) => {
    let uses = 0;
    for (const one of drawn) if (uses < 3 && sqlOf(one, plan, { dialect: 'duckdb' }).includes(own)) uses++;
    expect(uses).toBe(3);
  });
});

describe('auto', () => {
  const sparse = { events: 10_000_000, eventsPerEntity: 20, anchors: 500_000 };
  const dense = { ...sparse, eventsPerEntity: 5000 };
  const small = { events: 100_000, eventsPerEntity: 100, anchors: 1000 };

  it.each<[string, object, Statistics | undefined, string]>([
    ['one date, sparse', ONE_DATE, sparse, 'join'],
    ['one date, dense', ONE_DATE, dense, 'bands'],
    ['one date, unknown', ONE_DATE, undefined, 'join'],
    ['dates, sparse', DATES, sparse, 'segments'],
    ['dates, small', DATES, small, 'join'],
    ['dates, unknown', DATES, undefined, 'segments'],
    ['labels, sparse', LABELS, sparse, 'bands'],
    ['labels, dense', LABELS, dense, 'tiles'],
    ['few labels, dense', LABELS, { ...dense, anchors: 5000 }, 'bands'],
    ['labels, small', LABELS, small, 'join'],
    ['labels, few events but all of one entity', LABELS, { ...small, eventsPerEntity: 100_000 }, 'tiles'],
    ['labels, few events but labels unknown', LABELS, { ...small, anchors: undefined }, 'tiles'],
    ['labels, unknown', LABELS, undefined, 'tiles'],
    ['a median, sparse', MEDIAN, sparse, 'join'],
    ['a median, dense', MEDIAN, dense, 'frames'],
    ['a decayed sum, sparse', DECAYED, sparse, 'join'],
    ['a decayed sum, dense', DECAYED, dense, 'tiles'],
    ['each row, sparse', EACH_ROW, { ...sparse, anchors: sparse.events }, 'frames'],
    ['each row, dense', EACH_ROW, { ...dense, anchors: dense.events }, 'blocks'],
    ['each row, small', EACH_ROW, small, 'frames'],
    ['each row over months, small', { ...EACH_ROW, windows: '1mo' }, small, 'join'],
  ])('chooses for %s', (_, spec, statistics, strategy) => {
    expect(planned(spec, { statisticsOf: () => statistics }).strategies).toEqual([strategy]);
  });

  const PANEL = { ...ORDERS, panel: { unit: 'month' }, features: { spend: 'sum(amount)' } };

  it.each<[string, object, Statistics, string]>([
    ['labels', LABELS, dense, 'sweep'],
    ['few labels of quiet entities', LABELS, { ...sparse, eventsPerEntity: 400, anchors: 40_000 }, 'bands'],
    ['few labels of busy entities', LABELS, { ...dense, anchors: 40_000 }, 'sweep'],
    ['few labels, with a median', MEDIAN, { ...sparse, eventsPerEntity: 400, anchors: 40_000 }, 'sweep'],
    ['each row', EACH_ROW, sparse, 'sweep'],
    ['one date', ONE_DATE, sparse, 'join'],
    ['dates, sparse', DATES, sparse, 'sweep'],
    ['dates, dense', DATES, dense, 'segments'],
    ['dates, dense, with a median', { ...DATES, features: MEDIAN.features }, dense, 'sweep'],
    ['a panel', PANEL, sparse, 'grid'],
    ['a panel with windows', { ...PANEL, ...MERGING, windows: ['1mo', '3mo'] }, sparse, 'sweep'],
  ])('chooses in a run for %s', (_, spec, statistics, strategy) => {
    const model = resolveSpec(checkSpec(spec), { sourceOf: () => undefined });
    const [plan] = planModel(model, { statisticsOf: () => statistics }, true).plans.values();
    expect(plan?.jobs.map((job) => job.strategy)).toEqual([strategy]);
  });

  it('needs more labels to take tiles on Spark, which computes their parts several times', () => {
    const statisticsOf = (): Statistics => ({ ...dense, anchors: 40_000 });
    expect(planned(LABELS, { statisticsOf }).strategies).toEqual(['tiles']);
    expect(planned(LABELS, { statisticsOf, dialect: 'spark' }).strategies).toEqual(['bands']);
  });

  it.each<[string, object, Partial<Statistics>, boolean]>([
    ['many labels and long windows', {}, {}, true],
    ['a window with no start', { windows: 'all' }, {}, true],
    ['short windows', { windows: '7d' }, {}, false],
    ['few labels', {}, { anchors: 5000, eventsPerEntity: 40_000 }, false],
    ['events that meet few labels', {}, { eventsPerEntity: 20 }, false],
    ['events that meet very many', { features: MEDIAN.features }, { eventsPerEntity: 5000 }, false],
  ])('chooses between a merge join and time buckets on Spark: %s', (_, more, found, merges) => {
    const spec = { ...LABELS, windows: ['7d', '365d'], ...more };
    const statisticsOf = (): Statistics => ({ ...sparse, eventsPerEntity: 400, ...found });
    const { sql } = planned(spec, { statisticsOf, dialect: 'spark' });
    expect([sql.includes('/*+ MERGE(edges) */'), sql.includes('buckets AS')]).toEqual([merges, !merges]);
    expect(planned(spec, { statisticsOf }).sql).not.toContain('MERGE');
  });

  it('prints what plain does for a small input', () => {
    expect(planned(LABELS, { statisticsOf: () => small }).sql).toBe(planned(LABELS, { plan: 'plain' }).sql);
  });

  const folder = mkdtempSync(join(tmpdir(), 'windrow-'));
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each(['parquet', 'csv'])('gives the same rows for a small %s file as for a table', async (extension) => {
    const source = join(folder, `orders.${extension}`);
    await connection.run(`COPY orders TO '${source}'`);
    expect((await run({ ...DATES, source } as SpecInput)).rows).toEqual((await result(DATES)).rows);
  });
});
