import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { compile, loadSpec, run, type SpecInput, toSql, type WindrowError } from '../../src/index.js';
import { writeReport } from '../../src/tools/report/report.js';
import { passed } from '../../src/tools/verify/verdict.js';
import { verify } from '../../src/tools/verify/verify.js';
import { why } from '../../src/tools/why/why.js';
import { folderWith } from '../engine/folders.js';
import { connection, ORDERS, problems, result, values } from './support.js';

const MONTHLY = {
  ...ORDERS,
  as_of: ['2024-05-26', '2024-06-02'],
  features: { spend: { expr: 'sum(amount)', windows: 'all' }, soon: { expr: 'count(*)', windows: 'next 7d' } },
};
const TWO_DATES = { spec: MONTHLY };

describe('a spec as a source', () => {
  it.each(PLAN_NAMES)('gives what the same steps in one spec do, under the plan %s', async (plan) => {
    const { source, entity, time, ...first } = MONTHLY;
    const last = { entity, time: 'as_of', as_of: 'each_row', features: { before: 'max(spend)' } };
    const expected = await result({ source, entity, time, steps: [first, last] }, { plan });
    expect(expected.rows.map(({ before }) => before)).toEqual([null, 30, null, 5]);
    expect(await result({ source: TWO_DATES, ...last }, { plan })).toEqual(expected);
  });

  it('keeps its order for a frame, through two levels, and without a schema', async () => {
    const source = { spec: { source: TWO_DATES, features: { twice: 'spend * 2' } } };
    const spec = { source, frame: {}, features: { previous: 'lag(twice)' } };
    expect((await values(spec)).map((row) => row.at(-1))).toEqual([null, 60, 200, 10]);
    const reader = await connection.runAndReadAll(toSql(spec as SpecInput));
    expect(reader.columnNames()).toEqual(['who', 'as_of', 'spend', 'soon', 'twice', 'previous']);
    expect(reader.getRows().map((row) => row.at(-1))).toEqual([null, 60n, 200n, 10n]);
  });

  it('serves as labels and as a feature set', async () => {
    const labels = { source: { spec: { ...MONTHLY, drop: 'soon' } }, time: 'as_of' };
    const set = { source: TWO_DATES, time: 'as_of', features: { earlier: 'sum(spend)' } };
    const rows = await values({ ...ORDERS, labels, features: { n: 'count(*)' }, feature_sets: [set] });
    expect(rows.map((row) => row.slice(2))).toEqual([
      [30, 2, null],
      [100, 4, 30],
      [5, 1, null],
      [5, 1, 5],
    ]);
  });

  it('serves as a lookup, whose targets are targets', async () => {
    const lookups = { month: { source: TWO_DATES, keys: 'who', time: 'as_of' } };
    const features = { spent: 'month.spend', ahead: 'month.soon', most: 'max(month.soon)' };
    const spec = { ...ORDERS, as_of: '2024-06-01', lookups, features };
    expect((await values(spec)).map((row) => row.slice(2))).toEqual([
      [30, 2, 2],
      [5, 0, null],
    ]);
    expect((await result(spec, { targets: false })).columns).toEqual(['who', 'as_of', 'spent']);
  });

  it('keeps its targets, and what makes them incomplete', async () => {
    const spec = {
      source: TWO_DATES,
      frame: { order_by: 'as_of' },
      features: { gone: 'soon = 0', last: 'lag(spend)' },
    };
    const targets = (await result(spec, { targets: false })).columns;
    expect(targets).toEqual(['who', 'as_of', 'spend', 'last']);
    const { features } = compile(spec as SpecInput);
    expect(features.map(({ name, target }) => [name, target])).toEqual([
      ['spend', false],
      ['soon', true],
      ['gone', true],
      ['last', false],
    ]);
    const limited = {
      source: { spec: { ...MONTHLY, complete_until: '2024-06-05' } },
      features: { n: 'coalesce(soon, -1)' },
    };
    expect((await values(limited)).map((row) => row.slice(3))).toEqual([
      [2, 2],
      [null, null],
      [0, 0],
      [null, null],
    ]);
  });

  it('takes a schema for its own source', () => {
    const schema = { who: 'VARCHAR', paid_at: 'TIMESTAMP', amount: 'DOUBLE' };
    for (const given of [schema, { 'source.spec.source': schema }])
      expect(compile({ source: TWO_DATES }, { schema: given }).features[0]?.type).toBe('DOUBLE');
  });

  it('passes on warnings, and warns of two zones', async () => {
    const inner = { ...MONTHLY, timezone: 'Asia/Tokyo', entity: 'country' };
    const spec = { source: { spec: inner }, entity: [], time: 'as_of', as_of: 'each_row', features: { n: 'count(*)' } };
    const { warnings } = await result(spec);
    expect(warnings.join('\n')).toMatch(
      /source.spec gives wall-clock times in Asia\/Tokyo[^]*In source.spec: 1 event has a NULL/,
    );
  });

  it('places a mistake by its path where there is no file', async () => {
    const [problem] = await problems({ source: { spec: { ...MONTHLY, features: { x: 'sum(amuont)' } } } });
    expect(problem).toMatchObject({ code: 'unknown_column', location: { path: 'source.spec.features.x' } });
    expect(await problems({ source: { spec: 7 } })).toMatchObject([
      { code: 'invalid_value', location: { path: 'source.spec' } },
    ]);
    expect(() => toSql({ source: { spec: 'other.yaml' } })).toThrow(/loadSpec/);
  });
});

const SALES = 'shop,day,amount\na,2024-01-01,1\na,2024-01-02,2\nb,2024-01-02,4\na,2024-01-03,8\nb,2024-01-04,16\n';
const DAILY = `source: sales.csv
entity: shop
time: day
as_of: [2024-01-02, 2024-01-03, 2024-01-04]
features:
  total: sum(amount)
`;
const OUTER =
  'source: {spec: inner/daily.yaml}\nentity: shop\ntime: as_of\nas_of: [2024-01-03, 2024-01-05]\nfeatures: {best: max(total)}\n';

function project(files: Record<string, string> = {}) {
  const folder = folderWith({ 'inner/sales.csv': SALES, 'inner/daily.yaml': DAILY, 'outer.yaml': OUTER, ...files });
  const at = (name: string) => path.join(folder, name);
  return { at, outer: () => loadSpec(at('outer.yaml')) };
}

describe('a spec file as a source', () => {
  it('has paths of its own, and is not overwritten', async () => {
    const { at, outer } = project();
    expect((await run(outer())).rows.map(({ best }) => best)).toEqual([1, 11, 4]);
    expect((await connection.runAndReadAll(toSql(outer()))).currentRowCount).toBe(3);
    expect((await run({ source: { spec: at('inner/daily.yaml') } })).rows).toHaveLength(5);
    await expect(run(outer(), { output: at('inner/sales.csv') })).rejects.toMatchObject({ code: 'invalid_argument' });
  });

  it.each([
    [
      'an unknown column',
      { 'inner/daily.yaml': DAILY.replace('(amount', '(amout') },
      'unknown_column',
      'inner/daily.yaml',
      6,
    ],
    ['an unknown key', { 'inner/daily.yaml': `${DAILY}window: 7d` }, 'unknown_key', 'inner/daily.yaml', 7],
    ['bad YAML', { 'inner/daily.yaml': 'source: a\n  b: c' }, 'spec_syntax', 'inner/daily.yaml', expect.any(Number)],
    [
      'types that do not fit',
      { 'inner/daily.yaml': `${DAILY}  x: sqrt(max(day))` },
      'type_mismatch',
      'inner/daily.yaml',
      7,
    ],
    ['missing data', { 'inner/daily.yaml': DAILY.replace('sales', 'gone') }, 'file_not_found', 'inner/daily.yaml', 1],
    ['a missing spec', { 'outer.yaml': OUTER.replace('daily', 'gone') }, 'file_not_found', 'outer.yaml', 1],
    ['a column that it lacks', { 'outer.yaml': OUTER.replace('(total', '(amount') }, 'unknown_column', 'outer.yaml', 5],
    ['a circle', { 'inner/daily.yaml': '\nsource: {spec: ../outer.yaml}' }, 'feature_cycle', 'inner/daily.yaml', 2],
    ['itself', { 'outer.yaml': 'source: {spec: ./outer.yaml}' }, 'feature_cycle', 'outer.yaml', 1],
  ])('places %s in the right file', async (_, files, code, file, line) => {
    const { at, outer } = project(files);
    const error = (await (async () => run(outer()))().catch((thrown: unknown) => thrown)) as WindrowError;
    expect(error.problems).toMatchObject([{ code, location: { file: at(file), line } }]);
  });

  it('is noticed by an incremental run, when it or its data changes', async () => {
    const { at, outer } = project();
    const best = async () => {
      await run(outer(), { output: at('out'), incremental: true });
      const reader = await connection.runAndReadAll(
        `SELECT best::INTEGER FROM '${at('out')}/*/*.parquet' ORDER BY shop, as_of`,
      );
      return reader.getRows().flat();
    };
    expect(await best()).toEqual([1, 11, 4]);
    writeFileSync(at('inner/daily.yaml'), DAILY.replace('sum(', 'max('));
    expect(await best()).toEqual([1, 8, 4]);
    writeFileSync(at('inner/sales.csv'), `${SALES}a,2024-01-01,5\n`);
    expect(await best()).toEqual([5, 8, 4]);
  });

  it('is seen into by why and by the report', async () => {
    const { at, outer } = project();
    const asked = { entity: ['a'], at: '2024-01-03', limit: 5 };
    const best = await withSession({}, (session) => why(session, outer(), 'best', asked));
    expect(best.earlier).toMatchObject([{ name: 'total', within: { name: at('inner/daily.yaml') } }]);
    const total = await withSession({}, (session) => why(session, outer(), 'total', asked));
    expect(total.parts[0]?.evidence[0]?.inside.map(({ amount }) => Number(amount))).toEqual([1, 2]);
    await withSession({}, (session) => writeReport(session, outer(), 'outer.yaml', { output: at('report.html') }));
    const [, drawing] = readFileSync(at('report.html'), 'utf8').split(/<h2 id="(?:lineage|sql)">/);
    for (const words of ['amount', 'sales.csv', 'daily.yaml, 1 feature', 'best']) expect(drawing).toContain(words);
  });

  const lookingUp = (time: string) =>
    `${DAILY.replace('sales', 'inner/sales').replace('total: sum(amount)', 'best: past.total')}lookups: {past: {source: {spec: inner/daily.yaml}, keys: shop, ${time}}}`;
  const LEAKY = 'source: sales.csv\ntime: day\nframe: {partition_by: shop}\nfeatures: {total: sum(amount), as_of: day}';
  it.each([
    ['sound windows', {}, 1, []],
    [
      'a spec that only passes them on',
      { 'outer.yaml': 'source: {spec: inner/daily.yaml}\nfeatures: {twice: total * 2}' },
      2,
      [],
    ],
    [
      'labels',
      {
        'outer.yaml':
          'source: inner/sales.csv\nentity: shop\ntime: day\nlabels: {source: {spec: inner/daily.yaml}, time: as_of}\nfeatures: {n: count(*)}',
      },
      2,
      [],
    ],
    ['a total over all time', { 'inner/daily.yaml': LEAKY }, 1, ['best']],
    ['versions', { 'outer.yaml': lookingUp('time: as_of') }, 1, []],
    [
      'a lookup of all time',
      {
        'inner/daily.yaml': 'source: sales.csv\ntime: day\nregroup: shop\nfeatures: {total: sum(amount)}',
        'outer.yaml': lookingUp(''),
      },
      1,
      ['best'],
    ],
  ])('is seen into by verify: %s', async (_, files, backward, leaks) => {
    const { outer } = project(files);
    const verdict = await withSession({}, (session) => verify(session, outer(), { sample: 20, seed: 0 }));
    expect(verdict).toMatchObject({ backward, limits: [], absent: [] });
    expect(verdict.faults.map(({ name }) => name)).toEqual(leaks);
    expect(passed(verdict)).toBe(leaks.length === 0);
    for (const { cause } of verdict.faults)
      expect(cause).toMatch(/total in .*daily.yaml, and there (its frame has no|`regroup` takes all)/);
  });

  it('is named by verify where it has no time to be cut by', async () => {
    const { outer } = project({
      'inner/daily.yaml': "source: sales.csv\nregroup: shop\nfeatures: {total: sum(amount), as_of: DATE '2024-01-04'}",
    });
    const { limits } = await withSession({}, (session) => verify(session, outer(), { sample: 20, seed: 0 }));
    expect(limits.join()).toMatch(/daily.yaml saw all of its input/);
  });
});
