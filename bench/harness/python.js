import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inBench, WORKSPACE } from './paths.js';

const PACKAGES = JSON.parse(readFileSync(inBench('peers', 'packages.json'), 'utf8'));

/** The `bin` folder of a peer's environment, installed at first use. Their pins conflict, so each has its own. */
export function environmentOf(peer) {
  const folder = path.join(WORKSPACE, 'envs', peer);
  const packages = PACKAGES[peer];
  const receipt = path.join(folder, 'installed.txt');
  if (!existsSync(receipt) || readFileSync(receipt, 'utf8') !== packages.join('\n')) {
    execFileSync('python3', ['-m', 'venv', folder], { stdio: 'inherit' });
    execFileSync(path.join(folder, 'bin', 'pip'), ['install', '--quiet', ...packages], { stdio: 'inherit' });
    writeFileSync(receipt, packages.join('\n'));
  }
  return path.join(folder, 'bin');
}

export function versionOf(peer) {
  const program = `from importlib.metadata import version; print(version('${peer}'))`;
  return execFileSync(path.join(environmentOf(peer), 'python'), ['-c', program], { encoding: 'utf8' }).trim();
}
