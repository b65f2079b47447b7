import { existsSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { z } from 'zod';
import { fail } from '../../diagnostics/windrow-error.js';
import { isRemote } from '../../engines/paths.js';
import { systemCode } from '../../engines/write-failure.js';
import { isRecord } from '../../spec/records.js';
import { contentsOf } from './partition-files.js';

/** Spark, Arrow and Hive skip names that start with an underscore. */
export const MANIFEST_FILE = '_windrow.json';
export const MANIFEST_VERSION = 1;

const tallies = z.record(z.string().regex(/^(-?\d+|undated)$/), z.string().regex(/^\d+:[\da-f]+$/));
const size = z.int().nonnegative();

const manifestSchema = z.object({
  version: z.literal(MANIFEST_VERSION),
  spec: z.string(),
  times: z.array(z.string().regex(/^\d{4}-\d\d-\d\d( [\d:.]+Z)?$/)).optional(),
  inputs: z.record(z.string(), z.object({ reading: z.string(), files: z.record(z.string(), z.string()).optional() })),
  events: z.array(z.object({ method: z.string(), days: tallies, arrivals: tallies })),
  partitions: z.record(z.string(), z.object({ digest: z.string().nullable(), rows: size, bytes: size })),
  complete: z.boolean(),
});

export type Manifest = z.infer<typeof manifestSchema>;
export type PartitionRecord = Manifest['partitions'][string];

/** Undefined where the folder has none. One from a newer Windrow is refused whatever the caller would do with it. */
export function readManifest(folder: string): Manifest | 'damaged' | undefined {
  const file = path.join(folder, MANIFEST_FILE);
  let value: unknown;
  try {
    value = JSON.parse(readFileSync(file, 'utf8'));
  } catch (error) {
    if (error instanceof SyntaxError) return 'damaged';
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
  if (isRecord(value) && typeof value.version === 'number' && value.version > MANIFEST_VERSION) {
    const message = `${file} has format version ${value.version}, and this Windrow reads version ${MANIFEST_VERSION}.`;
    fail('output_failed', message, 'Upgrade Windrow, or write to another folder.');
  }
  return manifestSchema.safeParse(value).data ?? 'damaged';
}

export function manifestText(manifest: Manifest): string {
  return `${JSON.stringify(manifest, undefined, 2)}\n`;
}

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
    fail(
      'invalid_argument',
      `The spec has changed since ${folder} was written, or the holidays that it uses have.`,
      START_AFRESH,
    );
  }
  return manifest;
}
