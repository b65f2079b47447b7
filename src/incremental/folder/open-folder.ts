import { existsSync, statSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../../diagnostics/windrow-error.js';
import { isRemote } from '../../engines/paths.js';
import { type Manifest, MANIFEST_FILE, readManifest } from './manifest.js';
import { contentsOf } from './partition-files.js';

const START_AFRESH = 'Add --overwrite to compute the folder anew, or write to another.';

/** Refuses a place that is not Windrow's to write in, before any work is done. */
export function checkFolder(folder: string): void {
  if (isRemote(folder)) {
    fail('invalid_argument', `The output ${folder} is not a local folder.`, 'Write a local folder, then upload it.');
  }
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats) return;
  if (!stats.isDirectory())
    fail('invalid_argument', `The output ${folder} is a file, and --incremental writes a folder.`);
  const [foreign] = existsSync(path.join(folder, MANIFEST_FILE)) ? [] : contentsOf(folder).foreign;
  if (foreign !== undefined) {
    fail('invalid_argument', `${folder} holds ${foreign}, which Windrow did not write.`, 'Name a new or empty folder.');
  }
}

/** The manifest to build on. Undefined for a new folder, and for one to be overwritten. */
export function manifestToExtend(folder: string, fingerprint: string, overwrite: boolean): Manifest | undefined {
  const manifest = readManifest(folder);
  if (overwrite) return undefined;
  if (manifest === 'damaged' || (!manifest && contentsOf(folder).sizes.size > 0)) {
    fail(
      'output_failed',
      `The manifest ${path.join(folder, MANIFEST_FILE)} is ${manifest ?? 'missing'}.`,
      START_AFRESH,
    );
  }
  if (manifest && manifest.spec !== fingerprint) {
    fail('invalid_argument', `The spec has changed since ${folder} was written.`, START_AFRESH);
  }
  return manifest;
}
