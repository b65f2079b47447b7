import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { loadSpec, run, type Spec } from '../../src/index.js';
import { init } from '../../src/tools/init/init.js';
import { folderWith } from '../engine/folders.js';

const LONG = ['89420000000000000001', '89420000000000000002'];

function file(text: string): string {
  const name = text.startsWith('{') ? 'data.jsonl' : 'data.csv';
  return path.join(folderWith({ [name]: text }), name);
}

/** Events with these values of `k`, one for each `u` from 1. */
const events = (...keys: string[]) => file(`u,t,k\n${keys.map((k, at) => `${at + 1},2024-01-2${at},${k}\n`).join('')}`);
const nested = (...ids: string[]) =>
  file(ids.map((id, at) => `{"u":${at + 1},"t":"2024-01-20","user":{"name":"x","own":{"id":${id}}}}\n`).join(''));
/** A lookup whose `c` is A, B and so on. */
const table = (...keys: string[]) => file(`k,c\n${keys.map((k, at) => `${k},${'ABC'[at]}\n`).join('')}`);

const ran = (spec: object) =>
  run({ entity: 'u', time: 't', as_of: '2024-02-01', features: { n: 'count(*)' }, ...spec } as Spec);

async function counts(key: string, spec: object) {
  return (await ran(spec)).rows.map((row) => [row[key], row.n]);
}

async function matches(source: unknown, lookup: unknown, keys: unknown = 'k') {
  const { rows } = await ran({ source, lookups: { l: { source: lookup, keys } }, features: { c: 'last(l.c)' } });
  return rows.map(({ c }) => c);
}

describe('a field of a JSON struct as a key', () => {
  it.each([
    [LONG, LONG.map((id) => [id, 1])],
    [
      ['7', '"7"', '"007"'],
      [
        ['007', 1],
        ['7', 2],
      ],
    ],
    [['7.0', '7.0', 'null'], [[7, 2]]],
  ])('keeps %j as a plain column does', async (ids, expected) => {
    expect(await counts('id', { source: nested(...ids), entity: 'user.own.id' })).toEqual(expected);
  });

  it('groups by every digit, and leaves the rest of the struct alone', async () => {
    const features = { n: "count_if(user.name = 'x')" };
    const found = await counts('id', { source: nested(...LONG), entity: [], group_by: 'user.own.id', features });
    expect(found.map(([id, n]) => [String(id), n])).toEqual(LONG.map((id) => [id, 1]));
  });

  it('matches a lookup', async () => {
    expect(await matches(nested(...LONG), table(...LONG.toReversed()), { k: 'user.own.id' })).toEqual(['B', 'A']);
  });

  it('takes a stated type', async () => {
    const source = { path: nested('7'), types: { 'user.own.id': 'text' } };
    expect(await counts('id', { source, entity: 'user.own.id' })).toEqual([['7', 1]]);
  });
});

describe('a column that groups', () => {
  const apart = [
    ['1.1', 1],
    ['1.10', 1],
  ];

  it.each([
    { entity: [], group_by: 'k' },
    { as_of: undefined, regroup: 'k' },
  ])('keeps 1.1 and 1.10 apart: %j', async (spec) => {
    expect(await counts('k', { source: events('1.1', '1.10'), ...spec })).toEqual(apart);
  });

  it.each([{ entity: 'l.k' }, { entity: [], group_by: 'l.k' }])('does so from a lookup: %j', async (spec) => {
    const lookups = { l: { source: events('1.1', '1.10'), keys: 'u' } };
    expect(await counts('k', { source: events('a', 'b'), lookups, ...spec })).toEqual(apart);
  });

  it('keeps its type where nothing merges', async () => {
    const found = await counts('k', { source: events('1.50', '2', '2.0'), entity: [], group_by: 'k' });
    expect(found).toEqual([
      [1.5, 1],
      [2, 2],
    ]);
  });

  it('stays a number, with a warning, if the spec computes with it', async () => {
    const spec = { entity: [], group_by: 'k', features: { n: 'sum(k)' } };
    const { rows, warnings } = await ran({ source: events('1.5', '1.50'), ...spec });
    expect(rows).toMatchObject([{ k: 1.5, n: 3 }]);
    expect(JSON.stringify(warnings)).toContain('`1.5` and `1.50`, which count as one key');
  });

  it('stays a number if that is stated', async () => {
    const source = { path: events('1.5', '1.50'), types: { k: 'number' } };
    expect(await counts('k', { source, entity: [], group_by: 'k' })).toEqual([[1.5, 2]]);
  });
});

describe('the key of a CSV lookup', () => {
  it.each([
    [
      ['1.10', '1.1'],
      ['1.1', '1.10'],
      ['B', 'A'],
    ],
    [['1.10'], ['1.1', '1.10'], ['B']],
    [
      ['1.10', '1.2'],
      ['1.1', '1.2'],
      [null, 'B'],
    ],
    [LONG, LONG, ['A', 'B']],
    [['1 234'], ['1234', '1 234'], ['B']],
  ])('matches the texts %j with %j', async (own, theirs, expected) => {
    expect(await matches(events(...own), table(...theirs))).toEqual(expected);
  });

  it.each(['CAST(k AS VARCHAR)', "k || ''"])('matches %s by its spelling', async (k) => {
    expect(await matches(events('1.10'), table('1.1', '1.10'), { k })).toEqual(['B']);
  });

  it.each([['2024-01-21'], ['21.01.2024'], ['20240121'], ['2024-01-21 00:00:00']])('is the date %s', async (day) => {
    expect(await matches(events('a', 'b'), table(day), { k: 't' })).toEqual([null, 'A']);
  });

  it('is a number against a number that is computed or stated', async () => {
    expect(await matches(events('a', 'b'), table('0.50', '1'), { k: 'u / 2' })).toEqual(['A', 'B']);
    expect(await matches({ path: events('0.5'), types: { k: 'number' } }, table('0.50'))).toEqual(['A']);
  });

  it('is refused where it is no date, or might be either of two', async () => {
    await expect(matches(events('a'), table('north'), { k: 't' })).rejects.toMatchObject({
      problems: [{ code: 'type_mismatch', hint: expect.stringContaining('types: {k: date}') }],
    });
    await expect(matches(events('a'), table('01/02/2024'), { k: 't' })).rejects.toThrow('01/02/2024');
  });

  it.each(['', ' 10:00'])('is found by init in a calendar, for times such as 2024-01-20%s', async (clock) => {
    const folder = folderWith({
      'sales.csv': `shop_id,sold_at\n1,2024-01-20${clock}\n1,2024-01-20${clock}\n1,2024-01-21${clock}\n`,
      'weather.csv': 'day,rain\n2024-01-20,1.5\n2024-01-21,4.5\n',
    });
    const [output, ...files] = ['spec.yaml', 'weather.csv', 'sales.csv'].map((name) => path.join(folder, name));
    await withSession({}, (session) => init(session, files, { output, windows: ['7d'] }));
    expect((await run(loadSpec(output!))).rows).toMatchObject([{ avg_weather_rain_7d: 2.5 }]);
  });
});

it('refuses a mistyped date in a CSV file of holidays, and names it once the type is stated', async () => {
  const holidays = file('date\n2024-01-01\n2024-01-1x\n');
  const spec = { source: events('a'), windows: '20bd' };
  await expect(ran({ ...spec, holidays })).rejects.toThrow('under `types`');
  await expect(ran({ ...spec, holidays: { path: holidays, types: { date: 'date' } } })).rejects.toThrow('2024-01-1x');
});
