import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { type Manifest, MANIFEST_FILE, manifestText, type PartitionRecord } from './manifest.js';
import { moveDurably } from '../../output/durable.js';
import { type Contents, placeFile, removeFile } from './partition-files.js';

/** A partition that has been computed. One without rows has no file. */
export interface Draft {
  readonly name: string;
  readonly rows: number;
  readonly file?: string;
}

export type ManifestHeader = Omit<Manifest, 'partitions' | 'complete'>;

/**
 * Changes the folder so that a kill at any moment leaves the manifest true: a partition loses its digest in the manifest before
 * its file is touched, and gets one only when the new file is on disk.
 */
export class FolderWriter {
  readonly removed: string[] = [];
  private records: Map<string, PartitionRecord>;
  private opened = false;

  constructor(
    private readonly folder: string,
    private readonly drafts: string,
    private readonly contents: Contents,
    earlier: Manifest | undefined,
  ) {
    this.records = new Map(Object.entries(earlier?.partitions ?? {}));
  }

  get rowCount(): number {
    return [...this.records.values()].reduce((sum, { rows }) => sum + rows, 0);
  }

  /** Whether a partition was computed from what `digest` stands for, and its file is still there. */
  has(name: string, digest: string): boolean {
    const record = this.records.get(name);
    return record?.digest === digest && record.bytes === (this.contents.sizes.get(name) ?? 0);
  }

  /** Marks the `stale` partitions, and removes all but those and the `current`. Only the first call counts. */
  open(header: ManifestHeader, current: readonly string[], stale: readonly string[]): void {
    if (this.opened) return;
    this.opened = true;
    // A file with no record may be another spec's, and no reader may find the rows of two specs together.
    const staying = new Set([...current, ...stale].filter((name) => this.records.has(name)));
    const going = [...this.contents.sizes.keys()].filter((name) => !staying.has(name));
    const outdated = new Set(stale);
    const kept = [...this.records].filter(([name]) => staying.has(name));
    this.records = new Map(
      kept.map(([name, record]) => [name, outdated.has(name) ? { ...record, digest: null } : record]),
    );
    this.save(header, false);
    for (const name of going) removeFile(this.folder, name);
    this.removed.push(...going.filter((name) => !outdated.has(name)));
  }

  place({ name, rows, file }: Draft, digest: string | null): void {
    if (file === undefined) removeFile(this.folder, name);
    this.records.set(name, { digest, rows, bytes: file === undefined ? 0 : placeFile(this.folder, name, file) });
  }

  save(header: ManifestHeader, complete: boolean): void {
    const partitions = Object.fromEntries([...this.records].sort(([a], [b]) => (a < b ? -1 : 1)));
    const draft = path.join(this.drafts, MANIFEST_FILE);
    writeFileSync(draft, manifestText({ ...header, partitions, complete }));
    moveDurably(draft, path.join(this.folder, MANIFEST_FILE));
  }
}
