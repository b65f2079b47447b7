import { describe, expect, it } from 'vitest';
import { days, january, projectWith, snapshots } from './support.js';

const features = { later: { expr: 'sum(amount)', windows: 'next 3d', default: 0 } };

describe('a target that becomes complete is computed again', () => {
  it('when complete_until moves, though no event has changed', async () => {
    const project = await projectWith(january(1, 12));
    await project.update(snapshots(10, { features, complete_until: '2024-01-10' }));
    expect(await project.update(snapshots(10, { features, complete_until: '2024-01-12' }))).toEqual(days(8, 10));
    expect(await project.update(snapshots(10, { features, complete_until: '2024-01-12' }))).toEqual([]);
  });

  it.each([
    ['as_of', snapshots(8)],
    ['sliding', { sliding: { to: '2024-01-08' }, windows: '2d' }],
    ['panel', { panel: { unit: 'week', to: '2024-01-07' } }],
  ])('under %s, when an event arrives that is in none of its windows', async (_, keys) => {
    const project = await projectWith(january(1, 8));
    const spec = { ...keys, features, complete_until: 'last_event' };
    await project.update(spec);
    await project.write('later.parquet', january(20));
    expect(await project.update(spec)).not.toEqual([]);
    expect(await project.update(spec)).toEqual([]);
  });
});
