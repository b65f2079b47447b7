import { closeSync, fsyncSync, openSync, renameSync } from 'node:fs';
import path from 'node:path';

/** Renames a file so that, even after a power cut, the new name has all of it before anything later happens. */
export function moveDurably(from: string, to: string): void {
  sync(from, 'r+');
  renameSync(from, to);
  syncFolder(path.dirname(to));
}

export function syncFolder(folder: string): void {
  try {
    sync(folder, 'r');
  } catch {
    // Windows and some network file systems cannot sync a folder.
  }
}

function sync(target: string, flags: string): void {
  const descriptor = openSync(target, flags);
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}
