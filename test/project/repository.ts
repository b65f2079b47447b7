import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, realpathSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(path.join(tmpdir(), 'windrow-test-')));
}

/** The files below `folder` whose names match, as paths from the root with forward slashes. */
export function filesIn(folder: string, pattern: RegExp): string[] {
  return readdirSync(path.join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((name) => pattern.test(name))
    .map((name) => path.posix.join(folder, ...name.split(path.sep)))
    .sort();
}

/** Runs a program that must succeed, and gives its stdout. */
export function succeed(cwd: string, program: string, ...args: string[]): string {
  const { status, stdout, stderr, error } = spawnSync(program, args, { cwd, encoding: 'utf8', maxBuffer: 2 ** 28 });
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed:\n${error ?? stderr + stdout}`);
  return stdout;
}
