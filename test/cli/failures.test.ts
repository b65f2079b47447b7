import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { folderWith } from '../engine/folders.js';
import { BIN, numbersSpec, shell } from './windrow.js';

const FAILS_MIDWAY = numbersSpec(1e6, "CAST(CASE WHEN i = 900000 THEN 'oops' ELSE '1' END AS DOUBLE)");
const LARGE = numbersSpec(3e5, 'md5(CAST(i AS VARCHAR))');
const ENDLESS = numbersSpec(1e15, 'md5(CAST(i AS VARCHAR))');

function project(spec: string, output = 'out.csv'): string {
  return folderWith({ 'spec.json': spec, [`out/${output}`]: 'earlier', 'temp/.keep': '' });
}

function expectUntouched(folder: string, output = 'out.csv'): void {
  expect(readFileSync(path.join(folder, 'out', output), 'utf8')).toBe('earlier');
  expect(readdirSync(path.join(folder, 'out'))).toEqual([output]);
  expect(readdirSync(path.join(folder, 'temp'))).toEqual(['.keep']);
}

/** Sends a signal to a run once it has begun to write, and gives its exit status. */
async function interrupt(folder: string, signal: NodeJS.Signals): Promise<number | null> {
  const args = [BIN, 'run', 'spec.json', '-o', 'out/out.csv', '--temp-dir', 'temp', '--threads', '1'];
  const child = spawn(process.execPath, args, { cwd: folder, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  const exited = once(child, 'exit');
  const sizes = (): number[] => readdirSync(`${folder}/out`).map((name) => statSync(`${folder}/out/${name}`).size);
  await vi.waitUntil(() => sizes().some((size) => size > 1000), { timeout: 60_000 });
  child.kill(signal);
  return (await exited)[0];
}

test.each(['--format json', '--format csv', '--format table', '-o out/out.csv'])(
  'a query that fails midway gives no rows with %s',
  (flags) => {
    const folder = project(FAILS_MIDWAY);
    const outcome = shell(folder, `windrow run spec.json --temp-dir temp ${flags}`);
    expect(outcome).toEqual({ status: 1, stdout: '', stderr: expect.stringContaining('oops') });
    expect(outcome.stderr).not.toMatch(/LINE \d/);
    expectUntouched(folder);
  },
);

test.each(['out.csv', 'out.parquet', 'out.json', 'out.csv.gz'])('a full disk leaves %s as it was', (output) => {
  const folder = project(LARGE, output);
  const { status, stderr } = shell(folder, `ulimit -f 100; windrow run spec.json --temp-dir temp -o out/${output}`);
  expect([status, stderr]).toEqual([1, expect.stringMatching(`disk is full.*out/${output}`)]);
  expectUntouched(folder, output);
});

test('a full disk under stdout is an error, even in the last write', () => {
  const script = 'head -c 1000 /dev/zero > out.txt; ulimit -f 1; windrow run spec.json --format csv >> out.txt';
  const { status, stderr } = shell(project(numbersSpec(20, 'i')), script);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Cannot write the result')]);
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)('%s stops a run, which exits %i and leaves nothing behind', async (signal, status) => {
  const folder = project(ENDLESS);
  expect(await interrupt(folder, signal)).toBe(status);
  expectUntouched(folder);
});

test('a kill leaves the earlier file, and only a hidden draft beside it', async () => {
  const folder = project(ENDLESS);
  await interrupt(folder, 'SIGKILL');
  expect(readFileSync(path.join(folder, 'out/out.csv'), 'utf8')).toBe('earlier');
  expect(readdirSync(path.join(folder, 'out')).sort()).toEqual([expect.stringMatching(/^\..*\.tmp$/), 'out.csv']);
});

test('a closed pipe ends the run quietly', () => {
  const folder = project(LARGE);
  const outcome = shell(folder, 'windrow run spec.json --format csv --temp-dir temp | head -n 1');
  expect(outcome).toEqual({ status: 0, stdout: 'i,value\n', stderr: '' });
  expectUntouched(folder);
});

test('a result far larger than the heap reaches stdout whole', () => {
  const script = 'NODE_OPTIONS=--max-old-space-size=48 windrow run spec.json --format jsonl | wc -l';
  const { status, stdout } = shell(project(numbersSpec(2e6, "repeat('x', 60)")), script);
  expect([status, stdout.trim()]).toEqual([0, '2000000']);
});

test("a missing file is said to be sought from the spec's folder only if the spec names it", () => {
  const folder = folderWith({ 'specs/spec.yaml': 'source: gone.csv\nfeatures: {one: 1}' });
  expect(shell(folder, 'windrow run specs/spec.yaml').stderr).toMatch(/relative to the spec file.*specs.gone\.csv/);
  const { stderr } = shell(folder, 'windrow run specs/spec.yaml --source other.csv');
  expect(stderr).toContain(path.join(path.basename(folder), 'other.csv'));
  expect(stderr).not.toContain('spec file');
});
