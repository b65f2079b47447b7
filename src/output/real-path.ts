import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { systemCode } from '../engines/write-failure.js';

/** The absolute path with every symbolic link followed, also for a file that does not exist yet. */
export function realPath(file: string): string {
  try {
    return realpathSync.native(file);
  } catch (error) {
    const parent = path.dirname(file);
    if (systemCode(error) !== 'ENOENT' || parent === file) return path.resolve(file);
    const folder = realPath(parent);
    const dangles = lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink();
    return dangles ? realPath(path.resolve(folder, readlinkSync(file))) : path.join(folder, path.basename(file));
  }
}
