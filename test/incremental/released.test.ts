import { cpSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { expect, it } from 'vitest';
import { loadSpec, run } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';
import { days, query } from './support.js';

// The folders under released/ were written by `windrow run NAME.yaml -o NAME --incremental` of version 0.1.0.
// They stand for what users have stored, so they are never written again.

it.each([
  { name: 'snapshots', stored: days(2, 3), afterNewDay: days(3) },
  { name: 'sliding', stored: days(1, 2), afterNewDay: days(3) },
  { name: 'panel', stored: days(1, 2), afterNewDay: days(3) },
])('goes on with a folder that version 0.1.0 wrote: $name', async ({ name, stored, afterNewDay }) => {
  const root = folderWith();
  cpSync('test/incremental/released', root, { recursive: true });
  const spec = loadSpec(path.join(root, `${name}.yaml`));
  const [output, full] = [path.join(root, name), path.join(root, 'full.parquet')];
  const update = async () => {
    const { partitions } = await run(spec, { output, incremental: true });
    await run(spec, { output: full });
    const rows = await query(`FROM read_parquet('${output}/*/*.parquet', hive_partitioning = false) ORDER BY ALL`);
    expect(rows).toEqual(await query(`FROM '${full}' ORDER BY ALL`));
    return partitions;
  };

  // Another version may have corrected a result, so it computes every partition once.
  expect(await update()).toEqual({ computed: stored, kept: [], removed: [] });

  writeFileSync(path.join(root, 'sales/later.csv'), 'shop,sold_at,amount\nb,2024-01-03 12:00:00,50\n');
  expect((await update()).computed).toEqual(afterNewDay);
});
