import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { days, january, projectWith, snapshots } from './support.js';

const FIRST = 'a,2024-01-01,,1\nb,2024-01-01,,2\n';

async function withRates(features: object, keys: object = snapshots(10)) {
  const project = await projectWith(january(1, 9));
  const source = path.join(project.root, 'rates.csv');
  const lookups = {
    rate: { source: { path: source, types: { till: 'date' } }, keys: 'shop', time: 'since', until: 'till' },
    fixed: { source, keys: 'shop', tiebreak: 'since' },
  };
  const update = (rows: string): Promise<string[]> => {
    writeFileSync(source, `shop,since,till,factor\n${rows}`);
    return project.update({ ...keys, lookups, features });
  };
  await update(FIRST);
  return { project, update };
}

it('a changed version is computed again where its events are in a window', async () => {
  const { project, update } = await withRates({ spend: 'sum(amount * rate.factor)' });
  expect(await update(FIRST)).toEqual([]);
  // New events alone could be tallied from their own file.
  await project.write('more.parquet', january(20));
  expect(await update(`${FIRST}a,2024-01-04,,5\na,2024-01-05,,1\n`)).toEqual(days(5, 7));
});

it('a new version at the anchors leaves the earlier ones alone, and so does the end of the old', async () => {
  const { update } = await withRates({ n: 'count(*)', factor: 'rate.factor' });
  expect(await update('a,2024-01-01,2024-01-07,1\nb,2024-01-01,,2\na,2024-01-08,,5\n')).toEqual(days(7, 10));
});

it("a version inside a panel's period changes that period", async () => {
  const { update } = await withRates({ n: 'count(*)', factor: 'rate.factor' }, { panel: { unit: 'week' } });
  expect(await update(`${FIRST}a,2024-01-14,,5\n`)).toEqual(days(8));
});

it('a changed lookup without versions changes every partition', async () => {
  const { update } = await withRates({ n: 'count(*)', factor: 'fixed.factor' });
  expect(await update(`${FIRST}a,2024-01-08,,5\n`)).toEqual(days(2, 10));
});
