import { describe, expect, it } from 'vitest';
import { toSql } from '../../src/index.js';
import { ORDERS, problems, SNAPSHOT } from './support.js';

const counting = { features: { n: 'count(*)' } };
const withFeatures = (features: object): object => ({ ...SNAPSHOT, features });

describe('a mistake has a code, a place and a hint', () => {
  it.each([
    ['unknown_column', 'features.x', /amount/, withFeatures({ x: 'sum(amuont)' })],
    ['unknown_function', 'features.x', /upper/, withFeatures({ x: 'uper(max(country))' })],
    ['feature_cycle', 'features.b', /input/, withFeatures({ a: 'b + 1', b: 'a + 1' })],
    ['duplicate_name', 'features.N', /Rename/, withFeatures({ n: 'count(*)', N: 'count(*)' })],
    ['ambiguous_window', 'features.n', /\{window\}/, { ...SNAPSHOT, windows: '1d,2d', ...counting }],
    ['no_anchor', 'features.n', /as_of/, { ...ORDERS, ...counting }],
    ['type_mismatch', 'time', /format|unit/, { ...SNAPSHOT, time: 'amount', ...counting }],
    ['invalid_window', 'windows', /4d/, { ...ORDERS, sliding: { every: '2d' }, windows: '3d', ...counting }],
    ['limit_exceeded', 'windows', /limits/, { ...ORDERS, sliding: { every: '1s' }, windows: '1y', ...counting }],
    ['limit_exceeded', 'panel', /limits/, { ...ORDERS, panel: { unit: 'day', from: '0001-01-01', to: '2024-01-01' } }],
    [
      'invalid_frame',
      'frame.start',
      /earlier/,
      { ...ORDERS, frame: { order_by: 'paid_at', start: 2, end: 1 }, ...counting },
    ],
    [
      'type_mismatch',
      'entity',
      /cast/,
      { ...ORDERS, labels: { source: { sql: "SELECT 1 AS who, DATE '2024-06-01' AS paid_at" } }, ...counting },
    ],
  ])('%s at %s', async (code, path, hint, spec) => {
    expect(await problems(spec)).toMatchObject([{ code, location: { path }, hint: expect.stringMatching(hint) }]);
  });
});

describe('what only the engine can tell', () => {
  it('is traced to the features at fault, and not to those that use them', async () => {
    const features = {
      fine: 'count(*)',
      odd: 'reverse(fine)',
      derived: 'odd || 1',
      'bad_{window}': 'max(country + paid_at)',
    };
    const found = await problems({ ...withFeatures(features), windows: '7d' });
    expect(found.map(({ code, location }) => [code, location?.path])).toEqual([
      ['type_mismatch', 'features.odd'],
      ['type_mismatch', 'features.bad_{window}'],
    ]);
  });

  it('is traced to a later step, or to `where`', async () => {
    const steps = [{ features: { twice: 'amount * 2' } }, { where: 'reverse(twice) = 1', regroup: 'who', ...counting }];
    expect(await problems({ ...ORDERS, steps })).toMatchObject([{ location: { path: 'steps.1.where' } }]);
  });
});

it('all mistakes come together, before a missing file', async () => {
  const found = await problems({
    ...withFeatures({ a: 'sum(', b: 'uper(a)' }),
    source: 'no-such.parquet',
    closd: 'both',
  });
  expect(found.map(({ code }) => code).sort()).toEqual([
    'file_not_found',
    'invalid_expression',
    'unknown_function',
    'unknown_key',
  ]);
});

it.each([{ plan: 'fast' }, { dialect: 'oracle' }, { schema: { labels: { a: 'DATE' } } }, { schema: { a: 1 } }])(
  'the option %j is refused',
  (options) => {
    expect(() => toSql({ ...SNAPSHOT, ...counting }, options as never)).toThrow(
      expect.objectContaining({ code: 'invalid_argument' }),
    );
  },
);
