import { existsSync, mkdirSync, readdirSync, rmdirSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { moveDurably, syncFolder } from '../../output/durable.js';
import { DAY } from '../../time/units.js';
import { formatDate } from '../../time/written-time.js';

/** The one name under which Windrow writes data here. It replaces and deletes no file of another name. */
export const DATA_FILE = 'part-windrow.parquet';
export const PARTITION_COLUMN = 'anchor_date';
/** The name of the only partition of an output that has lost its anchor's column. */
export const UNPARTITIONED = '.';

const PARTITION_NAME = new RegExp(`^${PARTITION_COLUMN}(?:_\\d+)?=(-?\\d+)-(\\d\\d)-(\\d\\d)$`);

export function nameOfDay(column: string, day: number): string {
  return `${column}=${formatDate(day)}`;
}

export function dayOfName(name: string): number | undefined {
  const [, year, month, day] = PARTITION_NAME.exec(name) ?? [];
  return year ? new Date(0).setUTCFullYear(Number(year), Number(month) - 1, Number(day)) / (DAY / 1000) : undefined;
}

export interface Contents {
  /** The size of each partition's file. */
  readonly sizes: ReadonlyMap<string, number>;
  /** What else a reader of the folder would come upon. */
  readonly foreign: readonly string[];
}

export function contentsOf(folder: string): Contents {
  const visibleIn = (name: string): string[] =>
    readdirSync(path.join(folder, name)).filter((one) => !/^[._]/.test(one));
  const partitions = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isDirectory() && dayOfName(entry.name) !== undefined)
    .map(({ name }) => name);
  const sizes = new Map<string, number>();
  const foreign: string[] = [];
  const known = new Set(partitions);
  for (const partition of [UNPARTITIONED, ...partitions]) {
    for (const name of visibleIn(partition)) {
      if (name === DATA_FILE) sizes.set(partition, statSync(path.join(folder, partition, name)).size);
      else if (!known.has(path.join(partition, name))) foreign.push(path.join(partition, name));
    }
  }
  return { sizes, foreign };
}

/** Puts a finished file in place of the partition's earlier one, and gives its size. */
export function placeFile(folder: string, partition: string, draft: string): number {
  const home = path.join(folder, partition);
  if (mkdirSync(home, { recursive: true }) !== undefined) syncFolder(folder);
  const { size } = statSync(draft);
  moveDurably(draft, path.join(home, DATA_FILE));
  return size;
}

export function removeFile(folder: string, partition: string): void {
  const home = path.join(folder, partition);
  if (!existsSync(home)) return;
  rmSync(path.join(home, DATA_FILE), { force: true });
  syncFolder(home);
  if (readdirSync(home).length === 0) rmdirSync(home);
}
