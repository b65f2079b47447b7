import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, rmSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BIN } from '../cli/windrow.js';
import { days, january, type Project, projectWith, query, snapshots, SPEND } from './support.js';

function start(project: Project, keys: object, env: object = {}, ...flags: string[]): ChildProcess {
  const preload = ['--import', path.resolve('test/incremental/signal-at.js')];
  const args = [...preload, BIN, 'run', project.saveSpec(keys), '-o', project.output, '--incremental', ...flags];
  const child = spawn(process.execPath, args, {
    env: { ...process.env, TMPDIR: project.root, FOLDER: project.output, ...env },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

async function ending(child: ChildProcess): Promise<{ status: number | null; stderr: string }> {
  let stderr = '';
  child.stderr?.on('data', (chunk) => (stderr += chunk));
  const [status] = await once(child, 'close');
  return { status, stderr };
}

/** Kills a run before its first change to the folder, then before its second, and so on until one gets to the end. */
async function killEverywhere(
  project: Project,
  run: (env: object) => ChildProcess,
  recover: (step: number) => Promise<unknown>,
): Promise<void> {
  const saved = path.join(project.root, 'saved');
  const existed = project.files().length > 0;
  if (existed) cpSync(project.output, saved, { recursive: true });
  for (let step = 1; ; step++) {
    const { status } = await ending(run({ STEP: step, SIGNAL: 'SIGKILL' }));
    if (status !== null) return expect([status, step > 8]).toEqual([0, true]);
    await recover(step);
    expect(project.files('_windrow.tmp/**')).toEqual([]);
    rmSync(project.output, { recursive: true });
    if (existed) cpSync(saved, project.output, { recursive: true });
  }
}

describe('after SIGKILL at any step, the next run finishes', { timeout: 300_000 }, () => {
  it('a first backfill', async () => {
    const project = await projectWith(january(1, 2));
    await killEverywhere(
      project,
      (env) => start(project, snapshots(2), env),
      () => project.update(snapshots(2)),
    );
  });

  it('an update, even if the input has gone back to what it was', async () => {
    const project = await projectWith(january(1, 2));
    const keys = { ...SPEND, windows: '1d', sliding: {} };
    await project.update(keys);
    const changed = [...january(2), ...january(2, 3)];
    await project.write('first.parquet', changed);
    await killEverywhere(
      project,
      (env) => start(project, keys, env),
      async () => {
        await project.write('first.parquet', january(1, 2));
        await project.update(keys);
        await project.write('first.parquet', changed);
      },
    );
  });

  it('an overwrite, and a reader never finds two specs at once', async () => {
    const project = await projectWith(january(1, 2));
    await project.update(snapshots(3));
    const keys = snapshots(3, { windows: '1d' });
    await killEverywhere(
      project,
      (env) => start(project, keys, env, '--overwrite'),
      async () => {
        const names = `SELECT DISTINCT name FROM parquet_schema('${project.output}/**/*.parquet') WHERE name LIKE 'spend%'`;
        if (project.files('**/*.parquet').length > 0) expect(await query(names)).toHaveLength(1);
        const untouched = await project.backfill(keys).then(
          () => false,
          (error) => /spec has changed/.test(String(error)),
        );
        await (untouched ? project.update(snapshots(3)) : project.expectFullRun(keys));
      },
    );
  });
});

it('keeps the queries that a killed run had finished', async () => {
  const project = await projectWith(january(1, 31));
  const keys = { ...SPEND, as_of: { from: '2024-01-02', to: '2024-03-11', every: '1d' } };
  expect((await ending(start(project, keys, { STEP: 142, SIGNAL: 'SIGKILL' }))).status).toBeNull();
  expect(await project.update(keys)).toHaveLength(70 - 64);
});

describe('two runs on one folder', () => {
  it('refuse the second while the first lives, and not once it is killed', async () => {
    const project = await projectWith(january(1, 5));
    const first = start(project, snapshots(5), { STEP: 9, SIGNAL: 'SIGSTOP' });
    await once(first.stdout ?? first, 'data');
    const second = await ending(start(project, snapshots(5)));
    expect(second).toEqual({
      status: 1,
      stderr: expect.stringContaining(`Another run (process ${first.pid}) is writing`),
    });
    first.kill('SIGKILL');
    await once(first, 'close');
    await project.update(snapshots(5));
  });

  it('leave it whole when they start together', async () => {
    const project = await projectWith(january(1, 5));
    const endings = await Promise.all([1, 2, 3].map(() => start(project, snapshots(5))).map(ending));
    for (const { stderr } of endings) expect(stderr).toMatch(/partitions? computed|Another run/);
    expect(await project.update(snapshots(5))).toEqual([]);
  });

  it('take turns within one process too', async () => {
    const project = await projectWith(january(1, 5));
    const outcomes = await Promise.allSettled([1, 2].map(() => project.backfill(snapshots(5))));
    const computed = outcomes.flatMap((outcome) => {
      if (outcome.status === 'fulfilled') return outcome.value.partitions.computed;
      expect(String(outcome.reason)).toContain('Another run');
      return [];
    });
    expect(computed).toEqual(days(2, 5));
    await project.expectFullRun(snapshots(5));
  });
});
