import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { toSql } from '../../src/index.js';
import type { Spec } from '../../src/spec/schema.js';
import { damagedSpec, damagedText, expectResultOrWindrowError, FUZZ, SOUND_SPECS } from './fuzz-inputs.js';
import { errorOf } from './support.js';

const CALLS = `count sum avg min first last first_n top_k most_common quantile corr arg_max histogram trend decayed_sum
  time_since_last count_distinct lag ntile nth_value rank in_window struct toSmvTime smvTimeToIndex coalesce round
  constructor`.split(/\s+/);
const ATOMS =
  `a c ts id x * 0 -1 1.5 1e999 NULL true '' 'day' '7d' "a" a.b {window} n_{window} {k} DATE'2024-02-30'`.split(' ');
const SQL_PIECES = [
  ...`()'",.{}[]*-\\;\n\0😀`,
  '::',
  '--',
  '/*',
  ' AS ',
  ' NOT ',
  ' END',
  ' OVER ',
  'INTERVAL ',
  'SELECT ',
];
const WINDOWS = [
  '7d',
  '1 hr 30 min',
  '1.5 hours',
  '1:30:00',
  '30d offset 7d',
  'last 5',
  'next 1q',
  'mtd',
  'all',
  '1y,2w',
];
const WINDOW_PIECES = [...'0.,:- dmy', '99999999', '9'.repeat(400), ' offset ', 'next ', 'last '];

const { expression } = fc.letrec<{ expression: string }>((tie) => {
  const inner = tie('expression');
  const form = fc.constantFrom(
    ...['$ + $', '$ / $', '$ AND $', '$ || $', '-$', '($)', '$ IN ($)', '$ BETWEEN $ AND $', '$ IS NULL', '$::DATE'],
    ...[
      'CASE WHEN $ THEN $ END',
      'CAST($ AS INTEGER)',
      '@()',
      '@($)',
      '@($)',
      '@($, $)',
      '@($, $, $)',
      '@($ AS p, $ AS q)',
    ],
    ...['@(DISTINCT $)', '@($) FILTER (WHERE $)', '@($ IGNORE NULLS)'],
  );
  const filled = fc
    .tuple(form, fc.constantFrom(...CALLS), inner, inner, inner)
    .map(([shape, name, ...parts]) => shape.replace('@', name).replace(/\$/g, () => parts.pop() ?? ''));
  return { expression: fc.oneof({ maxDepth: 3, depthSize: 'xlarge' }, fc.constantFrom(...ATOMS), filled, filled) };
});

const sound = fc.constantFrom(...SOUND_SPECS.filter((spec) => 'features' in spec));

function fuzz(specs: fc.Arbitrary<unknown>): void {
  const property = fc.property(specs, fc.constantFrom('plain', 'auto'), (spec, plan) =>
    expectResultOrWindrowError(() => toSql(spec as Spec, { plan })),
  );
  fc.assert(property, FUZZ);
}

describe('the compiler gives SQL or a WindrowError', () => {
  it.each(SOUND_SPECS)('and SQL for sound spec %#', (spec) => expect(toSql(spec as Spec)).toContain('SELECT'));

  it('for damaged specs', () => fuzz(damagedSpec));

  it('for any expression', () => {
    const text = fc.oneof(expression, damagedText(expression, SQL_PIECES));
    fuzz(fc.tuple(sound, text).map(([spec, x]) => ({ ...spec, features: { ...spec.features, 'x_{window}': x } })));
  });

  it('for any window', () => {
    const text = damagedText(fc.constantFrom(...WINDOWS), WINDOW_PIECES);
    fuzz(fc.tuple(sound, text).map(([spec, windows]) => ({ ...spec, windows })));
  });

  it.each(['(', 'abs(', '-', 'NOT ', 'CASE WHEN '].map((open) => open.repeat(50_000) + '1'))(
    'for runaway nesting %#',
    (x) => expect(errorOf(() => toSql({ source: 'a', features: { x: x.replaceAll('-', '- ') } })).exitCode).toBe(2),
  );

  it.each(['$', 'sum($)', 'count(*) FILTER (WHERE $ > 0)'])('for calls that repeat their argument, in %s', (form) => {
    const x = form.replace('$', `${'sqrt('.repeat(40)}a${')'.repeat(40)}`);
    expect(toSql({ source: 'a', regroup: 'a', features: { x } }).length).toBeLessThan(100_000);
  });

  it.each(['partition_by', 'order_by'])("for an aggregate in a frame's %s", (key) => {
    const spec = { source: 'a', frame: { [key]: 'sum(a)' }, features: { n: 'count(*)' } };
    expect(errorOf(() => toSql(spec)).message).toMatch(/A frame cannot hold an aggregate/);
  });

  it('for a very long chain', () => {
    expectResultOrWindrowError(() => toSql({ source: 'a', features: { x: `${'a + '.repeat(50_000)}1` } }));
  });
});
