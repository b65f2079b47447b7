import fc from 'fast-check';
import { expect } from 'vitest';
import { WindrowError } from '../../src/diagnostics/windrow-error.js';

/** Quick and repeatable by default. `FUZZ_RUNS=50000 FUZZ_SEED=2` searches further. */
export const FUZZ = { numRuns: Number(process.env.FUZZ_RUNS ?? 1500), seed: Number(process.env.FUZZ_SEED ?? 1) };

const head = { source: 'events.parquet', entity: 'id', time: 'ts' };
const features = { 'n_{window}': 'count(*)', 'share_{window}': 'sum(a) / n_{window}' };

/** A sound spec for each kind of step. */
export const SOUND_SPECS = [
  { ...head, as_of: '2024-06-01', windows: ['7d', '1mo'], group_by: 'c', features, drop: 'n_{window}' },
  { ...head, as_of: { from: '2024-01-01', to: '2024-06-01', every: '1mo' }, windows: '7d', closed: 'both', features },
  { ...head, as_of: 'each_row', windows: 'last 5', tiebreak: 'a', known_at: 'ts', features },
  { ...head, as_of: ['2024-06-01', 'today'], rows: true, windows: '7d', features: { 'r_{window}': 'in_window()' } },
  {
    ...head,
    time: { column: 'ts', type: 'TIMESTAMP' },
    timezone: 'Europe/Prague',
    labels: { source: { table: 'a.b' }, time: { column: 'ts', type: 'DATE' }, keys: { id: 'a' } },
    feature_sets: [{ source: { sql: 'SELECT 1' }, windows: 'next 30d', where: ['a > 0'], features }],
  },
  { ...head, sliding: { every: '1d', from: '2024-01-01', to: '2024-02-01' }, windows: '7d offset 1d', features },
  { ...head, panel: { unit: 'week', week_start: 'Sunday', from: '2024-01-01', fill: true }, windows: '4w', features },
  {
    ...head,
    frame: { partition_by: 'id', order_by: ['ts desc'], type: 'range', start: '-7d', end: 0 },
    features: { r: 'rank()', s: { expr: 'sum(a)', frame: { order_by: 'a', start: -1 } } },
  },
  {
    ...head,
    limits: { columns: 100 },
    steps: [
      {
        as_of: '2024-06-01',
        unnest: true,
        features: {
          '{f}_{k}': { expr: '{f}(a)', where: '{k}', for: { f: ['min', 'max'], k: { x: "c = 'x'" } }, default: 0 },
          pair: { expr: 'struct(min(a) AS low, max(a) AS high)', description: { low: 'Least' } },
        },
      },
      { regroup: 'as_of', features: { total: 'sum(low)' } },
    ],
  },
];

const WORDS = `source entity time timezone where windows closed as_of labels sliding panel frame regroup steps features
  feature_sets expr for default from to every unit column type start end drop group_by rows unnest id ts a c today all
  each_row 7d 0d -1d 1mo ytd 99999999999y 2024-06-01 2024-02-30 0000-01-01 9999-12-31 M202401 day gaps range DATE
  count(*) sum(a) rank() {window} {k} x_{window} constructor toString __proto__ <<`.split(/\s+/);

const word = fc.constantFrom(...WORDS);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 2 },
    word,
    word,
    fc.constantFrom(null, true, false, '', ' ', 0, -1, 1.5, 2024, 1e21),
    fc.string({ unit: 'binary', maxLength: 4 }),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(word, tie('value'), { maxKeys: 3 }),
  ),
}));

function containersOf(node: unknown): Record<string, unknown>[] {
  if (typeof node !== 'object' || node === null) return [];
  return [node as Record<string, unknown>, ...Object.values(node).flatMap(containersOf)];
}

const edit = fc.record({ at: fc.nat(999), key: fc.oneof(fc.nat(99), fc.nat(99), word), value });

/** A sound spec with a few values replaced or added. */
export const damagedSpec = fc
  .tuple(fc.constantFrom(...SOUND_SPECS), fc.array(edit, { minLength: 1, maxLength: 3 }))
  .map(([sound, edits]): unknown => {
    const spec: unknown = JSON.parse(JSON.stringify(sound));
    for (const { at, key, value } of edits) {
      const containers = containersOf(spec);
      const container = containers[at % containers.length] ?? {};
      const keys = Object.keys(container);
      const name = typeof key === 'number' ? (keys[key % keys.length] ?? '0') : key;
      Object.defineProperty(container, name, { value: structuredClone(value), enumerable: true, configurable: true });
    }
    return spec;
  });

/** `text` with a few stretches replaced by `pieces`. */
export function damagedText(text: fc.Arbitrary<string>, pieces: readonly string[]): fc.Arbitrary<string> {
  const cut = fc.tuple(fc.nat(9999), fc.nat(3), fc.constantFrom('', ...pieces));
  return fc.tuple(text, fc.array(cut, { maxLength: 4 })).map(([whole, cuts]) =>
    cuts.reduce((current, [position, length, piece]) => {
      const at = position % (current.length + 1);
      return current.slice(0, at) + piece + current.slice(at + length);
    }, whole),
  );
}

export function expectResultOrWindrowError(action: () => unknown): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof WindrowError)) throw error;
    expect(error.exitCode).toBe(2);
    expect(error.problems.map(({ message, hint = '' }) => message + hint).join()).not.toMatch(/\[object |`undefined`/);
  }
}
