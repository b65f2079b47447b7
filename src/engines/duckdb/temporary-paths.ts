import { rmSync } from 'node:fs';

const paths = new Set<string>();

/** Notes a file or folder that must go even if the process exits before its owner removes it. */
export function trackTemporary(path: string): string {
  if (paths.size === 0) process.once('exit', removeAllTemporary);
  paths.add(path);
  return path;
}

export function removeTemporary(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 3 });
  paths.delete(path);
  if (paths.size === 0) process.off('exit', removeAllTemporary);
}

export function removeAllTemporary(): void {
  for (const path of paths) removeTemporary(path);
}
