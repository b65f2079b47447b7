import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import type { SpecInput } from '../../src/index.js';
import { flagsOf } from '../../src/tools/report/catalog-rows.js';
import { writeReport } from '../../src/tools/report/report.js';
import { folderWith } from '../engine/folders.js';

async function reported(spec: object, target?: string) {
  const output = path.join(folderWith({}), 'report.html');
  const report = await withSession({}, (session) =>
    writeReport(session, spec as SpecInput, 'spec.yaml', { output, target }),
  );
  const features = Object.fromEntries(report.features.map((feature) => [feature.entry.name, feature]));
  return { features, html: readFileSync(output, 'utf8') };
}

// Entity i spends i on 10 January and 2i on 10 February, but 4 stops after January. 1 and 2 are back in March.
const SPENDING = {
  source: {
    sql: `SELECT i AS who, make_date(2024, m, 10) AS t, i * m AS amount FROM range(1, 5) a(i), range(1, 4) b(m)
      WHERE m = 1 OR m = 2 AND i < 4 OR i < 3`,
  },
  entity: 'who',
  time: 't',
  as_of: ['2024-02-01', '2024-03-01'],
  windows: '25d',
  features: {
    spend: 'sum(amount)',
    odd: "if(who % 2 = 1, '<odd>', 'even')",
    gone: { expr: 'count(*) = 0', windows: 'next 25d' },
  },
};

const seconds = (date: string) => Date.parse(date) / 1000;

describe('the report', () => {
  it('gives the mean and the NULLs at each anchor', async () => {
    const { features, html } = await reported(SPENDING);
    expect(features.spend?.drift).toEqual([
      { time: seconds('2024-02-01'), rows: 4, nulls: 0, mean: 2.5 },
      { time: seconds('2024-03-01'), rows: 4, nulls: 1, mean: 4 },
    ]);
    expect(features.gone?.drift.map(({ mean }) => mean)).toEqual([0.25, 0.5]);
    expect(html).toContain('NULL between 0% (2024-02-01) and 25% (2024-03-01)');
  });

  it('pools many times into stretches, and has none for one time or a dropped one', async () => {
    const source = { sql: "SELECT DATE '2024-01-01' + CAST(i AS INTEGER) AS t, i FROM range(48) r(i)" };
    const { features } = await reported({
      source,
      entity: [],
      time: 't',
      as_of: 'each_row',
      features: { n: 'count(*)' },
    });
    expect(features.n?.drift.map(({ mean }) => mean)).toEqual(
      Array.from({ length: 24 }, (_, index) => 2 * index + 0.5),
    );
    for (const change of [{ as_of: '2024-02-01' }, { drop: 'as_of' }])
      expect((await reported({ ...SPENDING, ...change })).features.spend?.drift).toEqual([]);
  });

  it('relates each feature to the target', async () => {
    const { features, html } = await reported(SPENDING);
    // spend is 1 2 3 4 2 4 6 where gone is 0 0 0 1 0 0 1.
    expect(features.spend?.relation?.correlation).toBeCloseTo(
      (7 * 10 - 22 * 2) / Math.sqrt((7 * 86 - 22 ** 2) * (7 * 2 - 2 ** 2)),
    );
    expect(features.spend?.relation?.groups).toEqual([
      { label: 'up to 2', rows: 3, mean: 0 },
      { label: 'over 2 to 3', rows: 1, mean: 0 },
      { label: 'over 3 to 4', rows: 2, mean: 0.5 },
      { label: 'over 4 to 6', rows: 1, mean: 1 },
      { label: 'NULL', rows: 1, mean: 1 },
    ]);
    expect(features.odd?.relation?.groups).toContainEqual({ label: '<odd>', rows: 4, mean: 0.25 });
    expect(features.gone?.relation).toBeUndefined();
    expect(html).not.toContain('<odd>');
  });

  it('takes any column as the target, and flags a copy of it', async () => {
    const source = { sql: 'SELECT i FROM range(100) r(i)' };
    const { features } = await reported({ source, features: { copy: 'i * -1e306', flat: '1', other: 'i % 2' } }, 'I');
    expect(features.copy?.relation?.correlation).toBeCloseTo(-1);
    expect(features.flat?.relation?.correlation).toBeUndefined();
    expect(Object.values(features).map((feature) => flagsOf(feature, 100))).toEqual([['too good'], ['constant'], []]);
    await expect(reported(SPENDING, 'odd')).rejects.toMatchObject({ code: 'type_mismatch' });
    await expect(reported(SPENDING, 'gonne')).rejects.toThrow(/`gone`/);
  });
});
