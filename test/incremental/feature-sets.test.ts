import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { days, january, projectWith, query, SPEND } from './support.js';

describe('an incremental run', () => {
  it.each([
    ['sliding', { sliding: {} }, days(4, 5)],
    ['panel', { panel: { unit: 'day' } }, days(4, 5)],
  ])("under %s follows a feature set's own source, which adds no partition", async (_, anchor, outdated) => {
    const project = await projectWith(january(1, 8));
    const source = path.join(project.root, 'refunds.parquet');
    const write = (dates: string[]) =>
      query(
        `COPY (SELECT 'a' AS shop, unnest(${JSON.stringify(dates).replaceAll('"', "'")})::DATE AS sold_at) TO '${source}'`,
      );
    const keys = {
      ...anchor,
      ...SPEND,
      feature_sets: [{ source, features: { refunds: { expr: 'count(*)', windows: '2d' } } }],
    };
    await write(['2024-01-02']);
    await project.update(keys);
    await write(['2024-01-02', '2024-01-04', '2024-01-25']);
    expect(await project.update(keys)).toEqual(outdated);
  });

  it('with fill: since_first leaves the periods before a newcomer alone', async () => {
    const project = await projectWith(january(1, 8));
    const keys = { panel: { unit: 'day', fill: 'since_first' }, features: { n: 'count(*)' } };
    await project.update(keys);
    await project.write('new.parquet', [['c', '2024-01-06 10:00:00', 1]]);
    expect(await project.update(keys)).toEqual(days(6, 8));
  });

  it('with fill: since_first notices a first event before the range', async () => {
    const project = await projectWith([...january(1, 8), ['c', '2024-01-06 10:00:00', 1]]);
    const keys = { panel: { unit: 'day', from: '2024-01-04', fill: 'since_first' }, features: { n: 'count(*)' } };
    await project.update(keys);
    await project.write('old.parquet', [['c', '2024-01-01 10:00:00', 1]]);
    expect(await project.update(keys)).toEqual(days(4, 8));
  });
});
