import { describe, expect, it } from 'vitest';
import { compile, toSql } from '../../src/index.js';
import { connection, ORDERS, result, SNAPSHOT, values } from './support.js';

describe('templates', () => {
  it('give columns in spec order, then `for` order, then window order', async () => {
    const places = { home: "country = 'CZ'", away: "country <> 'CZ'" };
    const { rows } = await result({
      ...SNAPSHOT,
      windows: '1d,7d',
      features: {
        'any_{window}': 'home_{window} + away_{window} > 0',
        '{place}_{window}': { expr: 'count_if({place})', for: { place: places } },
      },
    });
    expect(JSON.stringify(rows[0])).toBe(
      '{"who":"ann","as_of":"2024-06-01","any_1d":true,"any_7d":true,"home_1d":1,"home_7d":1,"away_1d":0,"away_7d":1}',
    );
  });

  it('can name the aggregate', async () => {
    const features = { '{f}_amount': { expr: '{f}(amount)', for: { f: ['min', 'max'] } } };
    expect(await values({ ...SNAPSHOT, features })).toEqual([
      ['ann', '2024-06-01', 10, 30],
      ['bob', '2024-06-01', 5, 5],
    ]);
  });
});

describe('features', () => {
  it('see the default of another, and may share a name with an input column', async () => {
    const features = { twice: 'amount * 2', amount: { expr: 'sum(amount)', windows: '7d', default: -1 } };
    expect(await values({ ...SNAPSHOT, features })).toEqual([
      ['ann', '2024-06-01', 100, 50],
      ['bob', '2024-06-01', -2, -1],
    ]);
  });

  it('are unnested and dropped', async () => {
    const features = { n: 'count(*)', ends: 'struct(first(amount) AS opening, n + 1 AS next_n)' };
    const { rows } = await result({ ...SNAPSHOT, features, unnest: true, drop: ['n', 'as_of'] });
    expect(rows).toEqual([
      { who: 'ann', opening: 10, next_n: 4 },
      { who: 'bob', opening: 5, next_n: 2 },
    ]);
  });

  it('may be named like the parameter of a generated lambda', async () => {
    const features = { item: 'entropy(amount)', part: 'var_pop(amount)' };
    const rows = await values({ ...SNAPSHOT, entities: 'active', features });
    expect(rows[0]?.slice(2)).toEqual([expect.closeTo(Math.log2(3)), expect.closeTo(200 / 3)]);
  });

  it('keep the spelling of keys, with a schema or without', async () => {
    const spec = { ...SNAPSHOT, entity: 'WHO', features: { n: 'count(*)' } };
    expect((await result(spec)).columns[0]).toBe('WHO');
    expect((await connection.runAndReadAll(toSql(spec))).columnNames()).toEqual(['WHO', 'as_of', 'n']);
  });
});

describe('frames', () => {
  const frame = { partition_by: 'who', order_by: 'paid_at', start: -2 };

  it('keep the order of the input for a measure inside another', async () => {
    const rows = await values({ ...ORDERS, frame, features: { recent: 'last_n(amount, 2)' } });
    expect(rows.map((row) => row.at(-1))).toEqual([[10], [10, 20], [20, 30], [30, 40], [5], [7]]);
  });

  it('take one SELECT for each layer of features', async () => {
    const spec = { ...ORDERS, frame, features: { gain: 'total - lag(total)', total: 'sum(amount)', n: 'count(*)' } };
    const rows = await values(spec);
    expect(rows.map((row) => row[4])).toEqual([null, 20, 30, 30, null, null]);
    expect(toSql(spec).match(/^\s*WINDOW/gm)).toHaveLength(2);
  });
});

describe('the catalog', () => {
  const spec = {
    ...SNAPSHOT,
    category: 'sales',
    features: {
      'spend_{window}': { expr: 'sum(amount)', windows: ['2w', 'next 30d'], description: 'Spend in {window}' },
      grows: 'spend_next_30d > spend_2w',
    },
  };

  it('marks targets and what derives from them', () => {
    expect(
      compile(spec).features.map(({ name, target, description, type }) => [name, target, description, type]),
    ).toEqual([
      ['spend_2w', false, 'Spend in 2 weeks', null],
      ['spend_next_30d', true, 'Spend in next 30 days', null],
      ['grows', true, null, null],
    ]);
  });

  it('has the types that the engine gives', async () => {
    const schema = { who: 'VARCHAR', paid_at: 'TIMESTAMP', amount: 'INTEGER' };
    const { sql, features } = compile(spec, { schema });
    const types = (await connection.runAndReadAll(sql)).columnTypes().slice(2).map(String);
    expect(types).toEqual(['BIGINT', 'BIGINT', 'BOOLEAN']);
    expect(features.map(({ type }) => type)).toEqual(types);
  });
});
