import { describe, expect, it } from 'vitest';
import { checkSpec } from '../../src/spec/check.js';
import { parseSpec } from '../../src/spec/parse.js';

const source = 'events.parquet';
const features = { 'n_{window}': 'count(*)' };

describe('overrides', () => {
  it('replace their key wherever the spec has it, in a copy', () => {
    const withValues = (main: string, labels: string, asOf: unknown, windows: string): unknown => ({
      source: main,
      windows,
      steps: [
        { labels: { source: labels, time: 't' }, feature_sets: { source: 'own.csv', windows, features } },
        { as_of: asOf, features: { windows: '1', x: { expr: 'sum(a)', windows } } },
      ],
    });
    const input = withValues(source, 'old.csv', '2024-01-01', '7d');
    const overrides = { source: 'new.csv', labels: 'labels.csv', asOf: '2024-05-01, 2024-06-01', windows: '1d' };
    expect(checkSpec(input, overrides).spec).toEqual(
      withValues('new.csv', 'labels.csv', ['2024-05-01', '2024-06-01'], '1d'),
    );
    expect(input).toEqual(withValues(source, 'old.csv', '2024-01-01', '7d'));
  });

  it('complete a spec that lacks the keys', () => {
    const { spec, problems } = checkSpec({ features }, { source, asOf: new Date('2024-06-01'), windows: ['7d'] });
    expect([spec, problems]).toEqual([{ source, as_of: '2024-06-01T00:00:00.000Z', windows: ['7d'], features }, []]);
  });

  it('anchor the first free step that aggregates', () => {
    const steps = [{ frame: {}, features }, { features: { net: 'a - discount(b)' } }, { features }, { features }];
    expect(checkSpec({ source, steps }, { asOf: 'today' }).spec.steps).toEqual(
      steps.with(2, { as_of: 'today', features } as never),
    );
  });

  it.each([
    [{ source, features }, { labels: 'labels.csv' }, '--labels'],
    [{ source, sliding: null, features }, { asOf: 'today' }, '--as-of'],
    [{ source, regroup: 'id', features }, { asOf: 'today' }, '--as-of'],
    [{ source, regroup: 'id', features: { n: 'count(*)' } }, { windows: '7d' }, '--windows'],
  ])('are refused where they can do nothing: %j %j', (spec, overrides, flag) => {
    expect(checkSpec(spec, overrides).problems).toMatchObject([{ code: 'invalid_argument', location: { path: flag } }]);
  });

  it("take the blame for their values from the file's line", () => {
    const checked = checkSpec(parseSpec('source: a.csv\nsteps:\n  windows: 7d', 'spec.yaml'), { windows: '7x' });
    expect(checked.locate({ path: ['steps', 0, 'windows', 0] })).toEqual({ path: '--windows' });
    expect(checked.locate({ path: ['source'] })).toMatchObject({ file: 'spec.yaml', line: 1 });
  });

  it("do not take the blame for another step's value", () => {
    const spec = { source, steps: [{ as_of: 'today', windows: '7d' }, { features }] };
    expect(checkSpec(spec, { windows: '1d' }).locate({ path: ['steps', 1, 'windows'] }).path).toBe('steps.1.windows');
  });
});
