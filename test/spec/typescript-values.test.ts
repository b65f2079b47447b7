import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import * as kysely from 'kysely';
import { afterAll, describe, expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { defineSpec } from '../../src/spec/define-spec.js';
import { errorOf } from './support.js';

const instance = await DuckDBInstance.create();
const connection = await instance.connect();
afterAll(() => instance.closeSync());

function builder(compiler: kysely.QueryCompiler): kysely.Kysely<object> {
  const dialect: kysely.Dialect = {
    createAdapter: () => new kysely.PostgresAdapter(),
    createDriver: () => new kysely.DummyDriver(),
    createIntrospector: (db) => new kysely.PostgresIntrospector(db),
    createQueryCompiler: () => compiler,
  };
  return new kysely.Kysely({ dialect });
}

describe.each([
  ['numbered', builder(new kysely.PostgresQueryCompiler())],
  ['positional', builder(new kysely.SqliteQueryCompiler())],
])('a kysely query with %s parameters', (_, db) => {
  async function select(...columns: kysely.RawBuilder<unknown>[]): Promise<unknown> {
    const query = db.selectNoFrom(columns.map((column, index) => column.as(`$1 ? ${index}`)));
    const { sql } = checkSpec(defineSpec({ source: query })).spec.source as { sql: string };
    return (await connection.runAndReadAll(sql)).getRowsJS()[0];
  }
  const { sql } = kysely;

  it('gives DuckDB the same values', async () => {
    const date = new Date('2024-06-01T10:00:00Z');
    const columns = [sql`1 -${-2}`, sql`${true}`, sql`${null}`, sql`${2n ** 62n}`, sql`CAST(${date} AS TIMESTAMP)`];
    expect(await select(...columns)).toEqual([3, true, null, 2n ** 62n, date]);
  });

  it('leaves look-alikes in strings and comments alone', async () => {
    expect(await select(sql`'? $1' /* ? $1 */ || $$ ? $1$$ || ${'!'}`)).toEqual(['? $1 ? $1!']);
  });

  it('keeps any text as text', async () => {
    const text = fc.string({ unit: fc.constantFrom(...`'"\\$1?-/*&\n\0é😀`) });
    const property = fc.asyncProperty(text, text, async (one, other) => {
      expect(await select(sql`${one}`, sql`${other}`)).toEqual([one, other]);
    });
    await fc.assert(property, { seed: 1, numRuns: 60 });
  });

  it('is refused with a parameter that has no literal', () => {
    expect(errorOf(() => checkSpec({ source: db.selectNoFrom(sql`${{}}`.as('a')) })).code).toBe('invalid_value');
  });
});

describe('objects in a spec', () => {
  it('become the text that a file would hold', () => {
    const panel = { toPanel: () => ({ from: { smvTime: 'M202401' }, to: new Date('2024-06-01T12:00:00Z') }) };
    expect(checkSpec(defineSpec({ source: 'a.csv', panel, where: undefined })).spec).toEqual({
      source: 'a.csv',
      panel: { from: 'M202401', to: '2024-06-01T12:00:00.000Z' },
    });
  });

  it('may name a feature `smvTime`', () => {
    const spec = { source: 'a.csv', features: { smvTime: "toSmvTime(ts, 'day')" } };
    expect(checkSpec(spec).spec).toEqual(spec);
  });

  it.each([
    [new Date('never'), 'an invalid date'],
    [() => 1, 'a JavaScript Function'],
    [new Set(), 'a JavaScript Set'],
    [NaN, '`NaN`'],
  ])('are named where they cannot stand: %s', (value, name) => {
    expect(checkSpec({ source: 'a.csv', as_of: value }).problems[0]?.message).toContain(`not ${name}.`);
  });
});
