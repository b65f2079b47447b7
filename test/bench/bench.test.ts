import { readFileSync, rmSync } from 'node:fs';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { generate } from '../../bench/data/generate.js';
import { findDifference } from '../../bench/harness/agreement.js';
import { quote, withDuckDb } from '../../bench/harness/duckdb.js';
import { specFile } from '../../bench/harness/sides.js';
import { PAGES, render } from '../../bench/report/publish.js';
import { loadSpec, run } from '../../src/index.js';
import { filesIn, ROOT, scratchFolder, succeed } from '../project/repository.js';

const folder = scratchFolder();
const inFolder = (name: string): string => path.join(folder, `${name}.parquet`);
afterAll(() => rmSync(folder, { recursive: true, force: true }));
beforeAll(() => generate({ shape: 'ties', events: 3000, entities: 20, labels: 200, tied: 50, products: 30 }, folder));

describe('the benchmark', () => {
  // The SQL of `daily` gives only two of its snapshots.
  const specs = filesIn('bench/specs', /\.yaml$/)
    .map((file) => path.basename(file, '.yaml'))
    .filter((name) => name !== 'daily');

  it.each(specs)('%s gives the rows of its hand-written SQL', async (name) => {
    succeed(ROOT, 'node', 'bench/sql/run.js', `bench/sql/${name}.sql`, folder, inFolder('baseline'));
    const spec = loadSpec(specFile(name, folder));
    const labels = name.startsWith('labels') ? inFolder('labels') : undefined;
    const { rowCount } = await run(spec, { source: inFolder('events'), labels, output: inFolder('windrow') });
    expect(rowCount).toBeGreaterThan(0);
    expect(await findDifference(inFolder('baseline'), inFolder('windrow'))).toBeUndefined();
  });

  it.each([
    ['(2, 0, NULL), (1, 3, 1.0000000000001)', undefined],
    ['(1, 3, 1.0)', '1 rows, not 2'],
    ['(1, 4, 1.0), (2, 0, NULL)', 'n in 1 rows'],
    ['(1, 3, 1.00001), (2, 0, 0)', 'total in 2 rows'],
    ["(1, 3, 'NaN'::DOUBLE), (2, 0, NULL)", 'total in 1 rows'],
    ['(1, 3, 1.0), (1, 3, 1.0)', 'label_id in 1 rows, n in 1 rows'],
  ])('compares %s with the reference: %s', async (rows, difference) => {
    const copy = (values: string, name: string): string =>
      `COPY (SELECT label_id, n, total::DOUBLE AS total FROM (VALUES ${values}) AS t(label_id, n, total)) TO ${quote(inFolder(name))}`;
    await withDuckDb((query) => query(`${copy('(1, 3, 1.0), (2, 0, NULL)', 'expected')}; ${copy(rows, 'actual')}`));
    expect(await findDifference(inFolder('expected'), inFolder('actual'))).toBe(difference);
  });

  it('publishes a time-out and wrong rows as what they are, and leaves out what was not run', () => {
    const ok = (seconds: number): object => ({ status: 'ok', seconds, peakBytes: 1e9 });
    const works = {
      'one-date': { sql: ok(2.5), windrow: ok(2), polars: ok(1), pandas: { status: 'differs' } },
      'for-bands': { bands: ok(1), join: ok(4) },
      'labels-dense': { sql: { status: 'timeout', seconds: 300 }, windrow: ok(3) },
    };
    const { page } = render({ machine: {}, works }, readFileSync(path.join(ROOT, 'docs', 'performance.md'), 'utf8'));
    expect(page).toContain('| 2.50 s | 2.00 s | 1.25× |');
    expect(page).toContain('| over 300 s | 3.00 s | over 100× |');
    expect(page).toContain('| 2.00 s | 1.00 s | differs | cannot | 0.50× |');
    expect(page).toContain('| `join` | 1.00 s | 4.00 s | 4.0× |');
    expect(page).not.toContain('| Monthly panel |');
  });

  it.each(PAGES)('gives %s its figures', (file) => {
    const [saved, page] = ['bench/results.json', file].map((name) => readFileSync(path.join(ROOT, name), 'utf8'));
    expect(page).toContain('<!-- bench: ');
    expect(render(JSON.parse(saved), page).page).toBe(page);
  });
});
