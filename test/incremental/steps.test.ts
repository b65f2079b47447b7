import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { connection, days, january, projectWith, query, snapshots } from './support.js';

const LATE = [['a', '2024-01-04 12:00:00', 1000]] as const;

describe('later steps', () => {
  it.each([
    { features: { doubled: 'spend_3d * 2' }, where: 'spend_3d > 5' },
    { regroup: ['AS_OF'], features: { total: 'sum(spend_3d)' } },
    { frame: { partition_by: 'as_of', order_by: 'spend_3d desc' }, features: { place: 'rank()' } },
    { frame: { partition_by: 'as_of' }, features: { before: 'first(shop)' } },
  ])('keep partitions apart: %j', async (step) => {
    const project = await projectWith(january(1, 9));
    const keys = { steps: [snapshots(10), step] };
    expect((await project.backfill(keys)).warnings).toEqual([]);
    await project.write('late.parquet', LATE);
    expect(await project.update(keys)).toEqual(days(5, 7));
  });

  it.each([
    [{ frame: { partition_by: 'shop', order_by: 'as_of' }, features: { before: 'lag(spend_3d)' } }, days(2, 10)],
    [{ as_of: 'each_row', time: 'as_of', features: { best: 'max(spend_3d)' } }, days(2, 10)],
    [{ regroup: ['shop'], features: { best: 'max(spend_3d)' } }, ['.']],
    [{ drop: 'as_of' }, ['.']],
  ])('make the run compute the whole, and say so: %j', async (step, all) => {
    const project = await projectWith(january(1, 9));
    const keys = { steps: [snapshots(10), step] };
    expect((await project.backfill(keys)).warnings).toEqual([expect.stringMatching(/^Step 2 .* the whole output/)]);
    expect(await project.update(keys)).toEqual([]);
    await project.write('late.parquet', LATE);
    expect(await project.update(keys)).toEqual(all);
  });

  it('see a new order of rows that were repeated', async () => {
    const project = await projectWith(january(1, 3));
    const numbered = { frame: { partition_by: 'window_end', order_by: 'shop' }, features: { n: 'row_number()' } };
    const keys = { steps: [{ sliding: {}, windows: '2d' }, numbered] };
    await project.update(keys);
    await project.write('first.parquet', january(1, 3).toReversed());
    expect(await project.update(keys)).toEqual(days(1, 4));
  });

  it('leave one file in each of hundreds of partitions', async () => {
    const project = await projectWith(january(1, 9));
    const source = { sql: "SELECT i AS shop, DATE '2023-01-01' AS sold_at, i AS amount FROM range(1000) AS t(i)" };
    const first = { as_of: { from: '2023-01-02', to: '2023-12-31', every: '1d' }, features: { n: 'sum(amount)' } };
    const keys = { source, steps: [first, { frame: { partition_by: 'shop' }, features: { total: 'sum(n)' } }] };
    expect((await project.backfill(keys)).rowCount).toBe(364_000);
    expect(project.files('*/*')).toHaveLength(364);
    const sums = `SELECT count(*) AS rows, sum(n) AS n FROM '${project.output}/*/*.parquet' WHERE anchor_date = as_of`;
    expect(await query(sums)).toEqual([{ rows: '364000', n: String(364 * 499_500) }]);
  });
});

it('follows a change through earlier steps', async () => {
  const project = await projectWith(january(1, 12));
  const lagged = { frame: { partition_by: 'shop', order_by: 'sold_at' }, features: { before: 'lag(amount)' } };
  const keys = { steps: [lagged, snapshots(12, { features: { total: 'sum(before)' } })] };
  await project.update(keys);
  await project.write('late.parquet', LATE);
  expect(await project.update(keys)).toEqual(days(5, 8));
});

it.each([
  [{ where: 'sold_at < now()' }, 'reads the clock'],
  [{ features: { n: 'count(*) + floor(random())' } }, '`random`'],
])('computes the whole on every run for %j', async (more, reason) => {
  const project = await projectWith(january(1, 3));
  expect((await project.backfill(snapshots(4, more))).warnings).toEqual([expect.stringContaining(reason)]);
  expect(await project.update(snapshots(4, more))).toEqual(days(2, 4));
});

describe('sources', () => {
  it("follows a table on the caller's connection", async () => {
    const project = await projectWith(january(1, 9));
    await query(`CREATE TABLE sales AS FROM '${project.sales}/first.parquet'`);
    const keys = snapshots(10, { source: { table: 'sales' } });
    await project.update(keys, { connection });
    expect(await project.update(keys, { connection })).toEqual([]);
    await query("UPDATE sales SET amount = 0 WHERE sold_at = '2024-01-04 09:00:00'");
    expect(await project.update(keys, { connection })).toEqual(days(5, 7));
  });

  it('follows CSV files, also when a new one changes how the old ones read', async () => {
    const project = await projectWith(january(1));
    const csv = (name: string, rows: string): void =>
      writeFileSync(path.join(project.root, name), `shop,sold_at,amount\n${rows}`);
    const keys = snapshots(8, { source: path.join(project.root, '*.csv') });
    csv('1.csv', '1,2024-01-01,5\n2,2024-01-02,6\n');
    await project.update(keys);
    csv('2.csv', '1,2024-01-06,7\n');
    expect(await project.update(keys)).toEqual(days(7, 8));
    csv('3.csv', '007,2024-01-07,8\n');
    expect(await project.update(keys)).toEqual(days(2, 8));
  });

  it("follows a feature set's calendar in a zone of its own", async () => {
    const project = await projectWith(january(1, 12));
    const set = { timezone: 'America/Los_Angeles', windows: 'wtd', features: { week: 'sum(amount)' } };
    const keys = snapshots(12, { windows: '1d', feature_sets: [set] });
    await project.update(keys);
    await project.write('late.parquet', [['a', '2024-01-01 12:00:00', 1000]]);
    expect(await project.update(keys)).toEqual(expect.arrayContaining(days(2, 8)));
  });

  it('follows the source of a feature set', async () => {
    const project = await projectWith(january(1, 9));
    const refunds = path.join(project.sales, '../refunds.parquet');
    const set = { source: refunds, windows: '1d', features: { refunded: 'sum(amount)' } };
    await project.write('../refunds.parquet', january(2));
    await project.update(snapshots(10, { feature_sets: [set] }));
    await project.write('../refunds.parquet', [...january(2), ...LATE]);
    expect(await project.update(snapshots(10, { feature_sets: [set] }))).toEqual(days(5));
  });
});
