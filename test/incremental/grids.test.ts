import { rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { days, january, projectWith, SPEND } from './support.js';

describe('sliding', () => {
  it('computes again the windows that were still open', async () => {
    const project = await projectWith(january(1, 6));
    const keys = { ...SPEND, sliding: {} };
    expect(await project.update(keys)).toEqual(days(1, 8));
    await project.write('next.parquet', january(7));
    expect(await project.update(keys)).toEqual(days(7, 9));
    rmSync(path.join(project.sales, 'next.parquet'));
    expect((await project.backfill(keys)).partitions).toEqual({
      computed: days(7, 8),
      kept: days(1, 6),
      removed: days(9),
    });
    await project.expectFullRun(keys);
  });

  it.each(['1h', '5h', '1d', '2d'])('ends the window `all` after the last event, every %s', async (every) => {
    const project = await projectWith(january(1, 6));
    const keys = { ...SPEND, windows: 'all', sliding: { every } };
    await project.update(keys);
    await project.write('next.parquet', january(12));
    expect(await project.update(keys)).not.toContain(days(4)[0]);
    rmSync(path.join(project.sales, 'next.parquet'));
    await project.update(keys);
  });

  it('finishes a day that `to` had cut', async () => {
    const project = await projectWith(january(1, 6));
    const keys = (to: string): object => ({ ...SPEND, sliding: { every: '6h', from: '2024-01-02 12:00', to } });
    expect(await project.update(keys('2024-01-04 12:00'))).toEqual(days(2, 4));
    expect(await project.update(keys('2024-01-04'))).toEqual(days(4));
    expect(await project.update(keys('2024-01-05'))).toEqual(days(5));
  });

  it.each([
    ['America/Havana', '30m', '2023-11-04', ['2023-11-04', '2023-11-05 04:40:00Z', '2023-11-05', '2023-11-09']],
    ['Pacific/Auckland', '1d', '2023-11-02 20:00:00Z', ['2023-11-04 10:00:00Z', '2023-11-04 12:00:00Z', '2023-11-09']],
  ])('grows through midnight in %s', async (timezone, every, from, ends) => {
    const project = await projectWith(january(1));
    const sql =
      "SELECT 'a' AS shop, TIMESTAMPTZ '2023-11-01 00:10:00Z' + i * INTERVAL 20 MINUTE AS sold_at, i AS amount FROM range(700) AS t(i)";
    const keys = { ...SPEND, source: { sql }, timezone };
    for (const to of ends) expect(await project.update({ ...keys, sliding: { every, from, to } })).not.toEqual([]);
  });

  it('makes no partitions between a stray date and the rest', async () => {
    const project = await projectWith([['a', '1900-01-01 00:00:00', 1], ...january(1)]);
    expect(await project.update({ windows: '2d', sliding: {} })).toEqual([
      'anchor_date=1900-01-01',
      'anchor_date=1900-01-02',
      ...days(1, 2),
    ]);
  });
});

describe('a panel', () => {
  const features = { n: 'count(*)' };

  it('computes the open period again', async () => {
    const project = await projectWith(january(1, 9));
    const keys = { panel: { unit: 'week' }, features };
    expect(await project.update(keys)).toEqual([...days(1), ...days(8)]);
    await project.write('next.parquet', january(10));
    expect(await project.update(keys)).toEqual(days(8));
  });

  it.each([
    [{ features }, true],
    [{}, true],
    [{}, 'gaps'],
  ])('fills a new period for entities that are not in it: %j, fill: %s', async (more, fill) => {
    const project = await projectWith(january(1, 3));
    const keys = { panel: { unit: 'day', fill }, ...more };
    await project.update(keys);
    await project.write('next.parquet', [['a', '2024-01-06 10:00:00', 1]]);
    expect(await project.update(keys)).toEqual(days(4, 6));
    await project.write('newcomer.parquet', [['c', '2024-01-06 10:00:00', 1]]);
    expect(await project.update(keys)).toEqual(days(1, 6));
  });

  it('fills earlier periods for an entity that a longer range takes in', async () => {
    const project = await projectWith([...january(1, 6), ['c', '2024-01-05 10:00:00', 1]]);
    const keys = (from: string, to: string): object => ({ panel: { from, to }, features });
    await project.update(keys('D20240102', 'D20240103'));
    expect(await project.update(keys('D20240101', 'D20240104'))).toEqual([...days(1), ...days(4)]);
    expect(await project.update(keys('D20240101', 'D20240105'))).toEqual(days(1, 5));
  });

  it('leaves earlier periods alone without `fill`', async () => {
    const project = await projectWith(january(1, 3));
    const keys = { panel: { unit: 'day', fill: false }, features };
    await project.update(keys);
    await project.write('newcomer.parquet', [['c', '2024-01-06 10:00:00', 1]]);
    expect(await project.update(keys)).toEqual(days(6));
  });

  it('refuses to fill the days since a stray date', async () => {
    const project = await projectWith([['a', '0001-01-01 00:00:00', 1], ...january(1)]);
    await expect(project.backfill({ panel: { unit: 'day' }, features })).rejects.toThrow(
      /738,886 partitions.*stray dates/s,
    );
  });
});
