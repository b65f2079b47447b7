import { cpSync, mkdirSync, readFileSync, renameSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it } from 'vitest';
import { readManifest } from '../../src/incremental/folder/manifest.js';
import { run } from '../../src/index.js';
import { connection, days, january, projectWith, query, snapshots, SPEND, type Project } from './support.js';

async function backfilled(keys = snapshots(5)): Promise<Project> {
  const project = await projectWith(january(1, 5));
  await project.update(keys);
  return project;
}

const manifestOf = ({ output }: Project): string => path.join(output, '_windrow.json');

describe('a changed spec', () => {
  it.each([
    { windows: '2d' },
    { closed: 'both' },
    { where: 'amount > 2' },
    { timezone: 'Europe/Prague' },
    { features: { 'spend_{window}': 'max(amount)' } },
    { features: { ...SPEND.features, description: 'count(*)' } },
    { as_of: { from: '2024-01-02', to: '2024-01-05', every: '12h' } },
  ])('is refused, unless it may overwrite: %j', async (change) => {
    const project = await backfilled();
    await expect(project.backfill(snapshots(5, change))).rejects.toThrow(/spec has changed.*--overwrite/s);
    await project.expectFullRun(snapshots(5));
    expect(await project.update(snapshots(5, change), { overwrite: true })).toEqual(days(2, 5));
  });

  it('is not one with other words for the catalog, another plan, or files in another place', async () => {
    const project = await backfilled();
    const features = { 'spend_{window}': { expr: 'sum(amount)', description: 'Spend' } };
    cpSync(project.sales, `${project.sales}-moved`, { recursive: true });
    const keys = snapshots(5, {
      features,
      category: 'sales',
      source: [`${project.sales}-moved`],
      limits: { periods: 9 },
    });
    expect(await project.update(keys, { plan: 'plain' })).toEqual([]);
  });

  it.each([
    [snapshots(5), snapshots(3)],
    [
      { ...SPEND, sliding: {} },
      { ...SPEND, sliding: { to: '2024-01-03' } },
    ],
    [{ panel: { unit: 'day' } }, { panel: { unit: 'day', to: '2024-01-03' } }],
  ])('includes a range that would lose partitions: %j', async (before, after) => {
    const project = await backfilled(before);
    await expect(project.backfill(after)).rejects.toThrow(/holds 2024-01-04, which the spec's range leaves out/);
    await project.update(after, { overwrite: true });
  });

  it('leaves the folder as it was if its query fails', async () => {
    const project = await backfilled();
    const failing = snapshots(5, { features: { n: 'sum(CAST(shop AS INTEGER))' } });
    await expect(project.backfill(failing, { overwrite: true })).rejects.toMatchObject({ code: 'invalid_data' });
    expect(await project.update(snapshots(5))).toEqual([]);
  });
});

describe("other people's files", () => {
  it('keep Windrow out of a folder that is not its own', async () => {
    const project = await projectWith(january(1));
    mkdirSync(path.join(project.output, days(2).join()), { recursive: true });
    writeFileSync(path.join(project.output, days(2).join(), 'mine.parquet'), 'mine');
    await expect(project.backfill(snapshots(5), { overwrite: true })).rejects.toThrow(
      /mine.parquet, which Windrow did not/,
    );
    expect(project.files()).toEqual([`${days(2).join()}/mine.parquet`]);
  });

  it('outlast an overwrite, with a warning', async () => {
    const project = await backfilled();
    const notes = ['notes.txt', `${days(5).join()}/notes.txt`];
    for (const name of notes) writeFileSync(path.join(project.output, name), name);
    const { warnings, partitions } = await project.backfill(snapshots(3), { overwrite: true });
    expect(partitions.removed).toEqual(days(4, 5));
    expect(warnings).toEqual([expect.stringContaining('also holds notes.txt')]);
    expect(notes.map((name) => readFileSync(path.join(project.output, name), 'utf8'))).toEqual(notes);
  });

  it('include the source, which the output may not be inside', async () => {
    const project = await projectWith(january(1));
    const options = { output: path.join(project.sales, 'out'), incremental: true };
    await expect(run(project.spec(snapshots(3)), options)).rejects.toThrow(/would be an input of the next run/);
  });
});

it('computes a partition again whose file was deleted or cut short', async () => {
  const project = await backfilled();
  rmSync(path.join(project.output, days(2).join()), { recursive: true });
  truncateSync(path.join(project.output, days(4).join(), 'part-windrow.parquet'), 10);
  expect(await project.update(snapshots(5))).toEqual([...days(2), ...days(4)]);
});

it('does not trust partitions that were computed while an input was rewritten', async () => {
  const project = await projectWith(january(1, 5));
  const file = path.join(project.sales, 'first.parquet');
  const onProgress = (fraction: number): void => {
    if (fraction < 1) return;
    cpSync(file, `${file}.tmp`);
    renameSync(`${file}.tmp`, file);
  };
  expect((await project.backfill(snapshots(5), { onProgress })).warnings).toEqual([
    expect.stringContaining('Run again'),
  ]);
  expect(await project.update(snapshots(5))).toEqual(days(2, 5));
});

/** A connection on which `before` runs ahead of each query that computes partitions, and `after` behind it. */
function disturbed(before: () => unknown, after: () => unknown): typeof connection {
  const runAndReadAll = async (sql: string) => {
    const computes = sql.startsWith('COPY');
    if (computes) await before();
    const result = await connection.runAndReadAll(sql);
    if (computes) await after();
    return result;
  };
  return { runAndReadAll, interrupt: () => connection.interrupt() } as typeof connection;
}

it('is not doubled by a file that comes and goes during a run', async () => {
  const project = await projectWith(january(1, 5));
  const [file, copy] = [path.join(project.sales, 'first.parquet'), path.join(project.sales, 'compacted.parquet')];
  await project.backfill(snapshots(5), {
    connection: disturbed(
      () => cpSync(file, copy),
      () => rmSync(copy),
    ),
  });
  expect(await project.update(snapshots(5))).toEqual([]);
});

it.each([{ table: 'sales' }, { sql: 'FROM sales' }])(
  'is not doubled by rows that come and go in %j',
  async (source) => {
    const project = await projectWith(january(1, 5));
    await query(`CREATE OR REPLACE TABLE sales AS SELECT *, false AS again FROM '${project.sales}/first.parquet'`);
    const busy = disturbed(
      () => query('INSERT INTO sales SELECT * REPLACE (true AS again) FROM sales'),
      () => query('DELETE FROM sales WHERE again'),
    );
    await project.backfill(snapshots(5, { source }), { connection: busy });
    expect(await project.update(snapshots(5, { source }), { connection })).toEqual([]);
    expect(await query('FROM duckdb_tables() WHERE temporary')).toEqual([]);
  },
);

it('names the partitions apart from a column of the same name', async () => {
  const project = await projectWith(january(1));
  const keys = snapshots(2, { features: { anchor_date: 'count(*)' } });
  expect(await project.update(keys)).toEqual(['anchor_date_2=2024-01-02']);
  expect(await project.update(keys)).toEqual([]);
});

describe('the manifest', () => {
  it('opens in version 1, and its spec is still the same spec', async () => {
    const project = await projectWith(january(1, 5));
    mkdirSync(project.output);
    cpSync('test/incremental/manifest-v1.json', manifestOf(project));
    expect(readManifest(project.output)).toEqual(JSON.parse(readFileSync(manifestOf(project), 'utf8')));
    await project.backfill(snapshots(3), { asOf: '2024-01-06' });
    await project.expectFullRun(snapshots(6));
  });

  it('is refused in a newer version, even with `overwrite`', async () => {
    const project = await backfilled();
    writeFileSync(manifestOf(project), '{"version": 2}');
    await expect(project.backfill(snapshots(5), { overwrite: true })).rejects.toThrow(/version 2.*Upgrade Windrow/s);
  });

  it.each([
    ['damaged', (file: string) => truncateSync(file, 50)],
    ['damaged', (file: string) => writeFileSync(file, '{"version": 1, "partitions": 3}')],
    ['missing', (file: string) => rmSync(file)],
  ])('needs `overwrite` when it is %s', async (state, spoil) => {
    const project = await backfilled();
    spoil(manifestOf(project));
    await expect(project.backfill(snapshots(3))).rejects.toThrow(new RegExp(`is ${state}.*--overwrite`, 's'));
    await project.update(snapshots(3), { overwrite: true });
  });

  it('tallies added files to the same sums as a reading of all', async () => {
    const project = await backfilled();
    await project.write('late.parquet', january(4, 7));
    await project.update(snapshots(5));
    const added = readManifest(project.output);
    await project.update(snapshots(5), { overwrite: true });
    expect(readManifest(project.output)).toEqual(added);
  });

  it('spares a new day the files that it does not need', async () => {
    const project = await projectWith(january(1, 5));
    await project.write('recent.parquet', january(6, 9));
    const keys = (to: number): object => snapshots(to, { entities: 'active' });
    await project.update(keys(10));
    // Were the first file read again, these made-up tallies would give way to the true ones.
    const manifest = JSON.parse(readFileSync(manifestOf(project), 'utf8'));
    manifest.events[0].days['0'] = '1:abc';
    writeFileSync(manifestOf(project), JSON.stringify(manifest));
    await project.write('next.parquet', january(10));
    expect(await project.update(keys(11))).toEqual(days(11));
    expect(
      await query(`SELECT content ->> '$.events[0].days.0' AS tally FROM read_text('${manifestOf(project)}')`),
    ).toEqual([{ tally: '1:abc' }]);
  });
});

it.each([
  [{ as_of: 'each_row' }, {}, /needs a step with `as_of` times/],
  [snapshots(3), { output: undefined }, /needs a folder/],
  [snapshots(3), { output: 'out.csv' }, /folder of Parquet/],
  [snapshots(3), { output: 'package.json/out' }, /not a folder/],
  [snapshots(3), { output: 'LICENSE' }, /is a file/],
  [snapshots(3), { incremental: false, overwrite: true }, /goes with `--incremental`/],
])('refuses %j with %j', async (keys, options, message) => {
  const project = await projectWith(january(1));
  await expect(run(project.spec(keys), { output: project.output, incremental: true, ...options })).rejects.toThrow(
    message,
  );
});
