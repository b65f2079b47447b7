import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import type { Problem } from '../../src/diagnostics/problem.js';
import { checkSpec, raise } from '../../src/spec/check.js';
import { specSchema } from '../../src/spec/schema.js';
import { checkYaml, errorOf, HEAD, yamlError } from './support.js';

const BROKEN = `source: events.parquet
entity: id
time: {colum: ts, type: datetime}
windws: 7d
closed: rigth
order_by: ts
as_of: {from: 2024-01-01, to: 2024-06-01}
unnest: yes
limits: {columns: 0}
features:
  a: [sum(x)]
  b:
  c: {expression: sum(x), for: {k: []}}
  d: {default: .inf}
`;

describe('a spec with mistakes', () => {
  it('has them all reported', () => {
    expect(yamlError(BROKEN).message).toMatchSnapshot();
  });

  it('keeps what is sound', () => {
    const { spec } = checkYaml(BROKEN);
    expect(spec).toEqual({
      source: 'events.parquet',
      entity: 'id',
      time: { column: 'ts' },
      windows: '7d',
      limits: {},
      features: { a: 'NULL', b: 'NULL', c: { expr: 'sum(x)', for: {} }, d: { expr: 'NULL' } },
    });
  });

  it('guesses at a short key only where one slip explains it', () => {
    expect(checkYaml('source: a.csv\ntmie: ts\nfrom: 2024\nROWS: true').spec).toEqual({
      source: 'a.csv',
      time: 'ts',
      rows: true,
    });
    expect(checkYaml('source: a.csv\ntype: DATE').spec).toEqual({ source: 'a.csv' });
  });

  it('prefers the key that is spelt right', () => {
    expect(checkYaml(`${HEAD}windows: 7d\nwindws: 9d`).spec.windows).toBe('7d');
  });

  it.each([
    ['entity: id', 'missing_key'],
    ['source: {tabel: 1, sql: {}}', 'invalid_value'],
  ])('is thrown when no source is left: %s', (yaml, code) => {
    expect(errorOf(() => checkYaml(yaml)).problems.map((problem) => problem.code)).toContain(code);
  });

  it.each([null, 'spec.yaml', [], 1])('is thrown when it is %j', (input) => {
    expect(errorOf(() => checkSpec(input)).code).toBe('invalid_value');
  });

  it('does not take inherited names for keys', () => {
    const { problems } = checkSpec(JSON.parse('{"source": "a", "constructor": 1, "features": {"__proto__": "1"}}'));
    expect(problems.map(({ location }) => location?.path)).toEqual(['features.__proto__', 'constructor']);
  });
});

describe('raise', () => {
  const later = (key: string): Problem => ({ code: 'unknown_column', message: key, place: { path: [key] } });

  it('sorts by position and says each thing once', () => {
    const checked = checkYaml('source: a.csv\nentity: id\nwindws: 7d\ntime: ts');
    const { problems } = errorOf(() => raise(checked, [later('time'), later('entity'), later('time')]));
    expect(problems.map(({ location }) => location?.line)).toEqual([2, 3, 4]);
  });

  it('does not call a key missing that was reported as wrong', () => {
    const echo: Problem = { code: 'missing_key', message: 'The step needs `entity`.', place: { path: [] } };
    expect(errorOf(() => raise(checkYaml('source: a.csv\nentity: {a: b}'), [echo])).problems).toHaveLength(1);
  });

  it('lets a sound spec through', () => {
    expect(raise(checkYaml(HEAD), [])).toBeUndefined();
  });
});

describe('a sound spec', () => {
  it('reads an empty key as absent, but for `sliding` and `frame`', () => {
    const { spec, problems } = checkYaml('source: a.csv\nwhere:\nsteps:\n- sliding:\n- frame:\n  drop:');
    expect([spec, problems]).toEqual([{ source: 'a.csv', steps: [{ sliding: {} }, { frame: {} }] }, []]);
  });

  it('takes a number or a boolean for text', () => {
    expect(checkYaml('source: a.csv\nentity: [2024, 007]\nwhere: true').spec).toMatchObject({
      entity: ['2024', '007'],
      where: 'true',
    });
  });

  it('takes types in any letter case, and a link to the JSON Schema', () => {
    const spec = { $schema: 'x.json', source: 'a', time: { column: 'ts', type: 'Date' }, frame: { type: 'RANGE' } };
    expect(checkSpec(spec).problems).toEqual([]);
  });
});

it('describes every key for editors', () => {
  const undescribed: string[] = [];
  JSON.stringify(z.toJSONSchema(specSchema), (key, value: Record<string, { description?: string }>) => {
    if (key === 'properties') undescribed.push(...Object.keys(value).filter((name) => !value[name]?.description));
    return value;
  });
  expect(undescribed).toEqual([]);
});

describe('a spec without a top-level source', () => {
  const sets = ['cards.csv', 'visits.csv'].map((source, at) => ({ source, features: { [`n${at}`]: 'count(*)' } }));
  const spec = { entity: 'id', time: 'ts', as_of: 'today', feature_sets: sets };

  it('is sound where every feature set has its own', () => {
    expect(checkSpec(spec)).toMatchObject({ spec: { source: 'cards.csv' }, problems: [] });
  });

  it.each([{ features: { n: 'count(*)' } }, { where: 'amount > 0' }, { as_of: 'each_row' }])(
    'lacks it for %j',
    (more) => {
      expect(errorOf(() => raise(checkSpec({ ...spec, ...more }))).code).toBe('missing_key');
    },
  );
});
