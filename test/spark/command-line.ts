import { readdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { shell } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { EVENTS, parquetFiles, SPEND, SPEND_ROWS } from './files.js';
import { QUICK, spark } from './spark.js';

const SETTINGS = Object.entries(QUICK).map(([key, value]) => `--conf '${key}=${value}'`);
const RUN = `windrow run spec.json --engine spark ${SETTINGS.join(' ')}`;

describe('windrow run --engine spark', () => {
  test('prints the rows, keeps the log away and leaves nothing behind', async () => {
    const folder = await parquetFiles({ 'a.parquet': EVENTS });
    writeFileSync(path.join(folder, 'spec.json'), JSON.stringify({ ...SPEND, source: 'a.parquet' }));
    const { status, stdout, stderr } = shell(folder, `${RUN} --master 'local[1]' --format json --temp-dir .`);
    expect({ status, stderr }).toEqual({ status: 0, stderr: expect.stringMatching(/^2 rows, 4 columns in .* s\n$/) });
    expect(JSON.parse(stdout)).toEqual(SPEND_ROWS);
    expect(readdirSync(folder).sort()).toEqual(['a.parquet', 'spec.json']);
  });

  test("names a master that is no master, after Spark's log if asked", () => {
    const folder = folderWith({ 'spec.json': JSON.stringify({ ...SPEND, source: { table: 'events' } }) });
    const { status, stdout, stderr } = shell(folder, `${RUN} --master nonsense --verbose`);
    expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
    expect(stderr).toMatch(/org\.apache\.spark[^]*^error\[engine_failed\]: Spark stopped: Master must /m);
  });
});

// This comes last of all, as it stops the Spark that the tests share.
test('an abort stops Spark in the middle of a query', async () => {
  const endless = {
    source: { sql: 'SELECT id FROM range(1e15::BIGINT)' },
    regroup: [],
    features: { n: 'max(id % 7)' },
  };
  const controller = new AbortController();
  const write: typeof spark.write = (sql, folder) => {
    setTimeout(() => controller.abort(), 1000);
    return spark.write(sql, folder);
  };
  const running = run(endless, { engine: { ...spark, write }, signal: controller.signal });
  await expect(running).rejects.toMatchObject({ code: 'cancelled' });
  await expect(spark.query('SELECT 1')).rejects.toMatchObject({ code: 'engine_failed' });
});
