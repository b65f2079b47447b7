import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Where data, outputs, Python environments and results go. */
export const WORKSPACE = path.resolve(process.env.WINDROW_BENCH_DIR ?? path.join(ROOT, '.bench'));

export function inBench(...parts) {
  return path.join(ROOT, 'bench', ...parts);
}

export function windrow(...args) {
  return [process.execPath, path.join(ROOT, 'bin', 'windrow.js'), ...args];
}

export function folderOfScale(scale) {
  return scale === 1 ? WORKSPACE : path.join(WORKSPACE, `scale-${scale}`);
}
