import { describe, expect, it } from 'vitest';
import { compile, type SpecInput } from '../../src/index.js';
import { ORDERS, result, SNAPSHOT, values } from './support.js';

const spend = { expr: 'sum(amount)', windows: 'next 10d', default: 0 };
const ever = { expr: 'count(*)', windows: 'all' };
// The last order is at the start of 10 June.
const TWO_DATES = { ...ORDERS, where: "who = 'ann'", as_of: ['2024-05-31', '2024-06-01'] };
const lastColumn = (rows: unknown[][]): unknown[] => rows.map((row) => row.at(-1));

describe('--windows', () => {
  const spec = { ...SNAPSHOT, windows: ['7d', 'next 7d'], features: { 'n_{window}': 'count(*)', spend, ever } };

  it('keeps forward windows, and with several, a named feature its own', async () => {
    const { rows, warnings } = await result(spec, { windows: '1d,60d' });
    expect(rows[0]).toMatchObject({ n_1d: 1, n_60d: 3, n_next_7d: 1, spend: 40, ever: 3 });
    expect(warnings.join()).not.toContain('--windows');
  });

  it('warns where it makes targets of backward features', async () => {
    const backward = { ...SNAPSHOT, windows: '7d', features: { n: 'count(*)' } };
    const { rows, warnings } = await result(backward, { windows: 'next 7d' });
    expect(rows[0]).toMatchObject({ n: 1 });
    expect(warnings).toEqual([expect.stringMatching(/--windows.*`next 7d`, which makes them targets/)]);
    expect((await result(spec, { windows: '1d,next 1d' })).warnings.join()).not.toContain('--windows');
  });

  it("warns where it replaces a named feature's window", async () => {
    const { rows, warnings } = await result(spec, { windows: '1d' });
    expect(rows[0]).toMatchObject({ spend: 40, ever: 1 });
    expect(warnings[0]).toMatch(/--windows.*`ever`.*`all`/);
  });
});

describe('a forward window that ends after the last event', () => {
  it.each([
    ['as_of', TWO_DATES, '1 row'],
    ['active entities', { ...SNAPSHOT, entities: 'active', windows: '30d' }, '1 row'],
    ['each_row', { ...ORDERS, as_of: 'each_row' }, '3 rows'],
    ['sliding', { ...ORDERS, sliding: {}, windows: '1d' }, '3 rows'],
    ['panel', { ...ORDERS, panel: { unit: 'month' } }, '6 rows'],
  ])('is warned of under %s', async (_, keys, count) => {
    const { warnings } = await result({ ...keys, features: { n: 'count(*)', spend, idle: 'spend = 0' } });
    expect(warnings).toEqual([expect.stringContaining(`\`spend\` and \`idle\` may be incomplete in ${count},`)]);
  });

  it.each(['last_event', '2024-06-10'])('is NULL with complete_until: %s', async (complete_until) => {
    const { rows, warnings } = await result({
      ...TWO_DATES,
      complete_until,
      features: { spend, idle: 'coalesce(spend = 0, true)' },
    });
    expect(rows).toMatchObject([
      { spend: 70, idle: false },
      { spend: null, idle: null },
    ]);
    expect(warnings).toEqual([]);
  });

  it.each([
    ['a plain step', { features: { x: 'coalesce(spend, -1)' } }, [70, null]],
    ['a regroup', { regroup: 'who', features: { x: 'sum(spend)' } }, [null]],
    ['a regroup of complete rows', { where: 'spend IS NOT NULL', regroup: 'who', features: { x: 'sum(spend)' } }, [70]],
    ['lag', { frame: { order_by: 'as_of' }, features: { x: 'lag(spend, 1, 5)' } }, [5, 70]],
    ['a frame', { frame: { order_by: 'as_of' }, features: { x: 'sum(spend)' } }, [70, null]],
  ])('makes NULL what %s derives from it', async (_, later, expected) => {
    const { as_of, ...settings } = TWO_DATES;
    const { rows, columns } = await result({
      ...settings,
      complete_until: 'last_event',
      steps: [{ as_of, features: { spend } }, later],
    });
    expect(rows.map(({ x }) => x)).toEqual(expected);
    expect(columns.filter((name) => name.startsWith('_'))).toEqual([]);
  });

  it('makes in_window() NULL', async () => {
    const features = { soon: { expr: 'in_window()', windows: 'next 10d' } };
    const rows = await values({
      ...TWO_DATES,
      where: 'amount = 40',
      rows: true,
      complete_until: 'last_event',
      features,
    });
    expect(lastColumn(rows)).toEqual([true, null]);
  });
});

describe('a stray event in the far future', () => {
  const sql = "FROM orders UNION ALL SELECT 'dan', TIMESTAMP '2099-01-01', 1, 'CZ'";

  it.each([undefined, 'last_event'])('is warned of with complete_until: %s', async (complete_until) => {
    const spec = { ...TWO_DATES, source: { sql }, as_of: ['2024-05-31', '2024-06-05'], features: { spend } };
    expect((await result({ ...spec, complete_until })).warnings).toEqual([
      expect.stringMatching(
        /`spend` may be incomplete in 1 row.*1 stray event from 2099-01-01.*complete_until: 2024-06-10/,
      ),
    ]);
    expect(lastColumn(await values({ ...spec, complete_until: '2024-06-10' }))).toEqual([70, null]);
    expect((await result({ ...spec, complete_until, as_of: '2024-05-31' })).warnings).toEqual([]);
  });
});

describe('rows that a target chooses', () => {
  const { as_of, ...settings } = TWO_DATES;
  const features = { n: 'count(*)' };
  const first = { as_of, features: { ever, spend, bare: { ...spend, default: undefined }, idle: 'spend = 0' } };
  const specOf = (...later: object[]) => ({ ...settings, complete_until: 'last_event', steps: [first, ...later] });
  const isTarget = (spec: object, name: string) =>
    compile(spec as SpecInput).features.find((one) => one.name === name)?.target;

  it.each([
    ['a where', [{ where: 'NOT idle', regroup: 'who', features }], [1]],
    ['a where that keeps incomplete rows', [{ where: 'idle IS NOT TRUE', regroup: 'who', features }], [null]],
    ['an earlier where', [{ where: 'idle IS NOT TRUE' }, { frame: { order_by: 'as_of' }, features }], [1, null]],
    ['a test for NULL of what may be empty', [{ where: 'bare IS NOT NULL', regroup: 'who', features }], [1]],
    ['a group key', [{ regroup: 'idle', features }], [1, null]],
    ['an entity', [{ entity: 'idle', time: 'as_of', as_of: 'each_row', closed: 'right', features }], [1, 0]],
  ])('make targets of their aggregates: %s', async (_, later, expected) => {
    const spec = specOf(...later);
    const { rows, warnings } = await result(spec);
    expect(rows.map(({ n }) => n).sort()).toEqual(expected.toSorted());
    expect(warnings[0]).toMatch(/Step 2 keeps or groups its rows by the target `(idle|bare)`/);
    expect(isTarget(spec, 'n')).toBe(true);
    expect((await result(specOf(...later, { features: { one: 1 } }), { targets: false })).columns).not.toContain('n');
  });

  it('make a target of what is ordered by one', () => {
    expect(isTarget(specOf({ frame: { order_by: 'spend' }, features: { r: 'rank()' } }), 'r')).toBe(true);
    const latest = { time: 'as_of', as_of: 'each_row', tiebreak: 'spend', features: { x: 'last(ever)' } };
    expect(isTarget(specOf(latest), 'x')).toBe(true);
  });

  it('keep their own backward features', () => {
    expect(isTarget(specOf({ where: 'idle', features: { twice: 'ever * 2' } }), 'twice')).toBe(false);
  });

  it('are not those that are merely complete', async () => {
    const spec = specOf({ where: 'idle IS NOT NULL', regroup: 'who', features });
    expect(await result(spec)).toMatchObject({ rows: [{ n: 1 }], warnings: [] });
    expect(isTarget(spec, 'n')).toBe(false);
  });
});

describe('targets: false', () => {
  const first = { as_of: '2024-06-01', features: { ever, spend, idle: 'spend = 0' }, drop: 'spend' };

  it('leaves out the targets of every step', async () => {
    const steps = [first, { features: { twice: 'ever * 2', busy: 'NOT idle' } }];
    const { columns, rows, warnings } = await result({ ...ORDERS, steps }, { targets: false });
    expect(columns).toEqual(['who', 'as_of', 'ever', 'twice']);
    expect(rows.map(({ twice }) => twice)).toEqual([6, 2]);
    expect(warnings).toEqual([]);
  });

  it('keeps the rows that a target chooses, and says so', async () => {
    const { columns, rows, warnings } = await result(
      { ...ORDERS, steps: [first, { where: 'idle' }] },
      { targets: false },
    );
    expect([columns, rows.map(({ who }) => who)]).toEqual([['who', 'as_of', 'ever'], ['bob']]);
    expect(warnings[0]).toContain('still decides the rows of step 2');
  });
});

describe('the catalog', () => {
  const entry = (spec: object) =>
    compile(spec as SpecInput, { schema: { who: 'VARCHAR', paid_at: 'DATE', amount: 'INTEGER' } }).features[0];

  it.each([
    [{ order_by: 'paid_at' }, 'lag(amount)', false],
    [{ order_by: 'paid_at' }, 'lead(amount)', true],
    [{ order_by: 'paid_at' }, 'first(amount)', false],
    [{ order_by: 'paid_at', end: 1 }, 'sum(amount)', true],
    [{ order_by: 'paid_at desc' }, 'lag(amount)', true],
    [{ order_by: 'paid_at desc' }, 'lead(amount)', false],
    [{ order_by: 'amount', partition_by: 'paid_at', end: 1 }, 'sum(amount)', false],
  ])('tells whether %j with %s is a target', (frame, x, target) => {
    expect(entry({ ...ORDERS, frame, features: { x } })?.target).toBe(target);
  });

  it("has a feature's conditions", () => {
    const set = { where: 'amount > 0', features: { n: { expr: 'count(*)', where: "who = 'a' OR who = 'b'" } } };
    expect(entry({ ...SNAPSHOT, feature_sets: [set] })?.where).toBe("(amount > 0) AND (who = 'a' OR who = 'b')");
  });
});
