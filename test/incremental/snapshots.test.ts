import { rmSync, statSync, utimesSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { days, january, projectWith, query, snapshots, SPEND } from './support.js';

describe('a range of snapshots', () => {
  it('is computed once, and then a day at a time', async () => {
    const project = await projectWith(january(1, 9));
    expect(await project.update(snapshots(10))).toEqual(days(2, 10));
    const file = path.join(project.output, 'anchor_date=2024-01-10/part-windrow.parquet');
    const { ino } = statSync(file);
    expect(await project.update(snapshots(10))).toEqual([]);
    await project.write('next.parquet', january(10));
    expect(await project.update(snapshots(11))).toEqual(days(11));
    expect(statSync(file).ino).toBe(ino);
    expect(await query(`FROM '${project.output}/*/*.parquet' WHERE anchor_date = '2024-01-11' ORDER BY ALL`)).toEqual([
      { shop: 'a', as_of: '2024-01-11', spend_3d: '27', anchor_date: '2024-01-11' },
      { shop: 'b', as_of: '2024-01-11', spend_3d: '327', anchor_date: '2024-01-11' },
    ]);
  });

  it('passes over an infinite time', async () => {
    const project = await projectWith([...january(1, 9), ['a', 'infinity', 1], ['c', '-infinity', 1]]);
    expect(await project.update(snapshots(10))).toEqual(days(2, 10));
    expect(await project.update(snapshots(10))).toEqual([]);
  });

  it('reaches back by business days, and takes other holidays for another spec', async () => {
    const project = await projectWith(january(1, 12));
    const spec = snapshots(12, { windows: ['1bd'], holidays: ['2024-01-08'] });
    await project.update(spec);
    await project.write('late.parquet', [['a', '2024-01-05 12:00', 1]]);
    expect(await project.update(spec)).toEqual(days(6, 9));
    await expect(project.update({ ...spec, holidays: [] })).rejects.toThrow(/spec.*holidays/);
  });

  it('follows a late file as it comes, changes and goes', async () => {
    const project = await projectWith(january(1, 12));
    await project.update(snapshots(12));
    await project.write('late.parquet', [['a', '2024-01-04 12:00:00', 1000]]);
    expect(await project.update(snapshots(12))).toEqual(days(5, 7));
    await project.write('late.parquet', [['a', '2024-01-05 12:00:00', 1000]]);
    expect(await project.update(snapshots(12))).toEqual(days(5, 8));
    rmSync(path.join(project.sales, 'late.parquet'));
    expect(await project.update(snapshots(12))).toEqual(days(6, 8));
  });

  it('goes by the events, so one file may grow or be split', async () => {
    const project = await projectWith(january(1, 9));
    await project.update(snapshots(10));
    await project.write('first.parquet', january(1, 10).toReversed());
    expect(await project.update(snapshots(11))).toEqual(days(11));
    await project.write('first.parquet', january(1, 4));
    await project.write('second.parquet', january(5, 10));
    expect(await project.update(snapshots(11))).toEqual([]);
  });

  it('sees values that trade places in a file of the same size and date', async () => {
    const project = await projectWith(january(1));
    const file = path.join(project.sales, 'first.parquet');
    utimesSync(file, 1000, 1000);
    await project.update(snapshots(6));
    await project.write(
      'first.parquet',
      january(1).map(([shop, time, amount]) => [shop, time, 102 - amount]),
    );
    utimesSync(file, 1000, 1000);
    expect(await project.update(snapshots(6))).toEqual(days(2, 4));
  });

  it('takes no notice of rows and columns that the spec does not use', async () => {
    const project = await projectWith(january(1, 5));
    const keys = snapshots(6, { where: "shop <> 'x'", features: { n: 'count(*)' } });
    await project.update(keys);
    await project.write(
      'first.parquet',
      january(1, 5).map(([shop, time]) => [shop, time, 0]),
    );
    await project.write('other.parquet', [
      ['x', '2024-01-02 00:00:00', 1],
      [null, '2024-01-02 00:00:00', 1],
    ]);
    expect(await project.update(keys)).toEqual([]);
  });

  it.each([
    ['seen', days(5, 12)],
    ['all', days(2, 12)],
    ['active', days(5, 7)],
  ])('gives a new entity its rows under `entities: %s`', async (entities, expected) => {
    const project = await projectWith(january(1, 12));
    await project.update(snapshots(12, { entities }));
    await project.write('late.parquet', [['c', '2024-01-04 12:00:00', 1]]);
    expect(await project.update(snapshots(12, { entities }))).toEqual(expected);
  });

  it.each([
    ['all', days(7, 12)],
    ['last 2', days(7, 12)],
    ['next 2d', days(5, 6)],
    ['2d offset 3d', days(10, 11)],
    ['wtd', days(7)],
    ['12h', days(7)],
  ])('knows how far the window `%s` reaches', async (windows, expected) => {
    const project = await projectWith(january(1, 12));
    await project.update(snapshots(12, { windows }));
    await project.write('late.parquet', [['a', '2024-01-06 20:00:00', 1000]]);
    expect(await project.update(snapshots(12, { windows }))).toEqual(expected);
  });

  it('counts days in the zone of the spec', async () => {
    const project = await projectWith(january(1, 12));
    const source = { sql: `SELECT * REPLACE (timezone('UTC', sold_at) AS sold_at) FROM '${project.sales}/*.parquet'` };
    const keys = snapshots(12, { source, timezone: 'Asia/Tokyo' });
    await project.update(keys);
    await project.write('late.parquet', [['a', '2024-01-04 16:00:00', 1000]]);
    expect(await project.update(keys)).toEqual(days(6, 8));
  });

  it('keeps no file for a day without rows, and does not compute it again', async () => {
    const project = await projectWith([...january(1), ...january(8)]);
    const keys = snapshots(10, { entities: 'active' });
    await project.update(keys);
    expect(project.files('*/*').map(path.dirname)).toEqual([...days(2, 4), ...days(9, 10)]);
    expect(await project.update(keys)).toEqual([]);
    await project.write('first.parquet', january(8));
    expect(await project.update(keys)).toEqual(days(2, 4));
    expect(project.files('*/*').map(path.dirname)).toEqual(days(9, 10));
  });

  it('computes everything again when a new file widens a type', async () => {
    const project = await projectWith(january(1, 5));
    await project.update(snapshots(6));
    await project.write('next.parquet', [['a', '2024-01-06 12:00:00', 0.5]], 'DOUBLE');
    expect(await project.update(snapshots(7))).toEqual(days(2, 7));
  });

  it('keeps the times of one day in one partition', async () => {
    const project = await projectWith(january(1, 5));
    const keys = (to: string): object => ({ ...SPEND, as_of: { from: '2024-01-02 06:00', to, every: '6h' } });
    expect(await project.update(keys('2024-01-04 06:00'))).toEqual(days(2, 4));
    expect(await project.update(keys('2024-01-05 00:00'))).toEqual(days(4, 5));
  });

  it('takes more partitions than one query does', async () => {
    const project = await projectWith(january(1, 31));
    const keys = { ...SPEND, as_of: { from: '2024-01-02', to: '2024-03-31', every: '1d' } };
    expect(await project.update(keys)).toHaveLength(90);
  });
});

describe('single times', () => {
  it('are added to the folder by `asOf`, and the rest is kept up to date', async () => {
    const project = await projectWith(january(1, 9));
    await project.update(snapshots(9));
    await project.write('late.parquet', [['a', '2024-01-01 12:00:00', 1000]]);
    const { partitions } = await project.backfill(snapshots(9), { asOf: '2024-01-10' });
    expect(partitions).toEqual({ computed: [...days(2, 4), ...days(10)], kept: days(5, 9), removed: [] });
    await project.expectFullRun(snapshots(10));
    expect(await project.update(snapshots(10))).toEqual([]);
  });

  it('are added by `today`', async () => {
    const project = await projectWith(january(1, 9));
    await project.update(snapshots(3));
    const { partitions } = await project.backfill({ ...SPEND, as_of: 'today' });
    const added = partitions.computed.map((name) => name.slice(-10));
    expect(added).toHaveLength(1);
    expect(Date.now() - Date.parse(added.join())).toBeLessThan(25 * 3600_000);
    await project.expectFullRun({ ...SPEND, as_of: ['2024-01-02', '2024-01-03', ...added] });
  });
});
