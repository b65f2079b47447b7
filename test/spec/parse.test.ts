import { describe, expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { SPEC_LIMITS } from '../../src/spec/limits.js';
import { parseSpec } from '../../src/spec/parse.js';
import type { FeatureSpec } from '../../src/spec/schema.js';
import { checkYaml, errorOf, HEAD, yamlError } from './support.js';

const parse = (yaml: string): unknown => parseSpec(yaml, 'spec.yaml');

describe('values', () => {
  it.each(['', '%YAML 1.1\n---\n'])('keeps dates, clock times and country codes as text after %j', (directive) => {
    expect(parse(`${directive}as_of: 2024-06-01\nwindows: 1:30:00\nentity: NO`)).toEqual({
      as_of: '2024-06-01',
      windows: '1:30:00',
      entity: 'NO',
    });
  });

  it('keeps the spelling of numbers where it carries meaning', () => {
    const yaml = `features:
      a: {expr: 1.0, for: {code: [007, 1.50, 3, NULL], rate: {01: 2.50}}, default: 0.0, frame: {start: -1.50}}
      b: {expr: x, default: 9007199254740993}
      c: NULL
      start: 2.50`;
    expect(parse(yaml)).toEqual({
      features: {
        a: {
          expr: '1.0',
          for: { code: ['007', '1.50', 3, 'NULL'], rate: { '01': '2.50' } },
          default: 0,
          frame: { start: -1.5 },
        },
        b: { expr: 'x', default: '9007199254740993' },
        c: 'NULL',
        start: '2.50',
      },
    });
  });

  it("merges maps, with a map's own keys and then the earlier maps winning", () => {
    const yaml = 'a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}\nd: {<<: *a, x: 4}';
    expect(parse(yaml)).toMatchObject({ c: { x: 3, y: 1, z: 2 }, d: { x: 4, y: 1 } });
  });

  it('reads JSON that is indented with tabs', () => {
    const spec = { source: 'a.csv', features: { n: { expr: 'count(*)', default: [null, { a: 1.5 }] } } };
    expect(checkYaml(JSON.stringify(spec, null, '\t')).spec).toEqual(spec);
  });

  it('reads text pasted from a web page', () => {
    const pasted = "```yaml\nwhere:\n\u00A0 -\u00A0a\nfeatures:\n\u00A0\u00A0n:\u00A0f('\u00A0')\n```\n";
    expect(parse(pasted)).toEqual({ where: ['a'], features: { n: "f('\u00A0')" } });
  });

  it('allows document markers around one spec', () => {
    expect(parse('---\nsource: a.csv\n---\n# end\n')).toEqual({ source: 'a.csv' });
  });

  it('gives keys that look like integers in written order', () => {
    const checked = checkYaml(`${HEAD}featurs:\n  n: {expr: a, for: {k: {30: x, b: y, 7: z}}}`);
    const values = (checked.spec.features?.n as FeatureSpec).for?.k as Record<string, string>;
    const entries = checked.entriesInOrder(values, ['features', 'n', 'for', 'k']);
    expect(entries.map(([key]) => key)).toEqual(['30', 'b', '7']);
  });
});

describe('limits', () => {
  const levels = Array.from({ length: 30 }, (_, level) => level);
  const doubling = (first: string, count: number): string =>
    `a0: &a0 ${first}\n` +
    levels
      .slice(0, count)
      .map((n) => `a${n + 1}: &a${n + 1} [*a${n}, *a${n}]\n`)
      .join('');
  const wideMap = `{${Array.from({ length: 1000 }, (_, n) => `k${n}: 1`).join(', ')}}`;

  it.each(
    Object.entries({
      'aliases that double': doubling('x', 30),
      'a long text under many aliases': doubling('x'.repeat(100_000), 10),
      'many merges': `a: &a ${wideMap}\nb: {<<: [${'*a, '.repeat(1000)}]}`,
      'deep brackets': `a: ${'['.repeat(1_000_000)}`,
      'deep lists': `a:\n ${'- '.repeat(100_000)}x`,
      'depth built from aliases': `a0: &a0 x\n${levels.map((n) => `a${n + 1}: &a${n + 1} [[[*a${n}]]]\n`).join('')}`,
      'a flood of tokens': `a: [${','.repeat(SPEC_LIMITS.tokens)}]`,
    }),
  )('refuses %s', (_, yaml) =>
    expect(yamlError(yaml)).toMatchObject({ code: 'limit_exceeded', location: { file: 'spec.yaml' } }),
  );

  it('refuses an alias inside its own anchor', () => {
    expect(yamlError('steps: &a [*a]').code).toBe('spec_syntax');
  });

  it('refuses an object that contains itself, and a huge sparse array', () => {
    const spec = { source: 'a.csv', steps: [] as unknown[] };
    spec.steps.push(spec, spec);
    expect(errorOf(() => checkSpec(spec)).code).toBe('limit_exceeded');
    expect(errorOf(() => checkSpec({ source: 'a.csv', windows: new Array(2 ** 31) })).code).toBe('limit_exceeded');
  });

  it('takes 10,000 features written out', () => {
    const features = Array.from({ length: 10_000 }, (_, n) => `  f${n}: {expr: sum(a), description: Number ${n}}\n`);
    expect(Object.keys(checkYaml(`${HEAD}features:\n${features.join('')}`).spec.features ?? {})).toHaveLength(10_000);
  });
});
