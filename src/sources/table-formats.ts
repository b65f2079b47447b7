import { existsSync, readdirSync, realpathSync, statSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { ELSEWHERE } from './failures.js';
import type { Snapshot } from './inspection.js';

/** A way to keep a table in a folder, where a log says which of the files hold its present rows. */
interface TableFormat {
  readonly name: string;
  readonly isRoot: (folder: string) => boolean;
  /** A format without it is refused. */
  readonly readLog?: (session: Session, root: string, version: number | undefined) => Promise<Snapshot>;
}

interface Table {
  /** An absolute path with no links in it, like those of the files in its snapshot. */
  readonly root: string;
  readonly format: TableFormat;
}

interface OpenTable {
  readonly snapshot: Snapshot;
  readonly live: ReadonlySet<string>;
  /** For each selected file, its path as the source would write it. */
  readonly selected: Map<string, string>;
  /** The locations at which the table was searched. */
  readonly searched: Set<string>;
  /** It is a part of the source even if none of its files is. */
  isWanted?: boolean;
}

const ICEBERG_METADATA = /^(v\d+|\d+-.*?)(\.gz)?\.metadata\.json(\.gz)?$/;

const holds = (folder: string, name: string): boolean => existsSync(path.join(folder, name));

const TABLE_FORMATS: readonly TableFormat[] = [
  {
    name: 'Delta',
    isRoot: (folder) => holds(folder, '_delta_log'),
    readLog: async (...args) => (await import('./formats/delta/log.js')).readDeltaLog(...args),
  },
  { name: 'Hudi', isRoot: (folder) => holds(folder, '.hoodie') },
  { name: 'Iceberg', isRoot: (folder) => namesIn(folder, 'metadata').some((name) => ICEBERG_METADATA.test(name)) },
  { name: 'Paimon', isRoot: (folder) => holds(folder, 'schema/schema-0') && holds(folder, 'snapshot') },
];

/** Finds the tables in which a source's paths lie, and gathers the live files that those paths select. */
export class Tables {
  /** How often something was selected. */
  selections = 0;
  /** Whether any log was needed, even if it could not be read. */
  areInvolved = false;
  private readonly byFolder = new Map<string, Table | undefined>();
  private readonly opened = new Map<Table, OpenTable>();

  constructor(
    private readonly session: Session,
    private readonly version?: number,
  ) {}

  /** The table that a file or folder lies in, at any depth and through links. */
  holding(location: string): Table | undefined {
    if (!existsSync(location)) return undefined;
    const real = realpathSync.native(location);
    return this.at(statSync(real).isDirectory() ? real : path.dirname(real));
  }

  /** Selects the live files that pass a test. `location` is the path that led to the table. */
  async select(table: Table, location: string, test: 'all' | ((file: string) => boolean)): Promise<void> {
    const open = await this.open(table);
    for (const file of open.live) if (test === 'all' || test(file)) this.add(open, location, file);
    if (test !== 'all') return;
    open.isWanted = true;
    this.selections++;
  }

  /** Selects for a file that was found at `location`: the file if it is live, and what the log lists in that folder. */
  async selectFound(table: Table, location: string, file: string): Promise<void> {
    const open = await this.open(table);
    const real = realpathSync.native(file);
    if (open.live.has(real)) this.add(open, location, real);
    if (file === location || open.searched.has(location)) return;
    open.searched.add(location);
    const folder = path.join(realpathSync.native(location), path.sep);
    await this.select(table, location, table.root.startsWith(folder) ? 'all' : (one) => one.startsWith(folder));
  }

  /** Selects no file, so that the table gives its columns alone. */
  async selectNone(table: Table): Promise<void> {
    (await this.open(table)).isWanted = true;
    this.selections++;
  }

  /** The tables, each with its selected files. */
  selected(): Snapshot[] {
    return [...this.opened.values()]
      .filter(({ selected, isWanted }) => isWanted ?? selected.size > 0)
      .sort((a, b) => (a.snapshot.root < b.snapshot.root ? -1 : 1))
      .map(({ snapshot, selected }) => ({
        ...snapshot,
        files: snapshot.files.flatMap(({ file, partition }) => {
          const written = selected.get(file);
          return written === undefined ? [] : { file: written, partition };
        }),
      }));
  }

  private add({ snapshot: { root, version }, selected }: OpenTable, location: string, file: string): void {
    if (!existsSync(file)) {
      const hint =
        'VACUUM deletes the files of old versions. If the table is a copy or a shallow clone, copy its files too.';
      fail('invalid_data', `Version ${version} of the table ${root} needs ${file}, which is not there.`, hint);
    }
    selected.set(file, path.isAbsolute(location) ? file : path.relative('.', file));
    this.selections++;
  }

  private async open(table: Table): Promise<OpenTable> {
    const known = this.opened.get(table);
    if (known) return known;
    this.areInvolved = true;
    const { root, format } = table;
    const message = `${root} is a table in the ${format.name} format, whose files also hold rows that have since been changed or deleted.`;
    const snapshot =
      (await format.readLog?.(this.session, root, this.version)) ?? fail('unreadable_source', message, ELSEWHERE);
    const open: OpenTable = {
      snapshot,
      live: new Set(snapshot.files.map(({ file }) => file)),
      selected: new Map(),
      searched: new Set(),
    };
    this.opened.set(table, open);
    return open;
  }

  private at(folder: string): Table | undefined {
    if (this.byFolder.has(folder)) return this.byFolder.get(folder);
    const format = TABLE_FORMATS.find(({ isRoot }) => isRoot(folder));
    const parent = path.dirname(folder);
    const table = format ? { root: folder, format } : parent === folder ? undefined : this.at(parent);
    this.byFolder.set(folder, table);
    return table;
  }
}

function namesIn(folder: string, name: string): string[] {
  try {
    return holds(folder, name) ? readdirSync(path.join(folder, name)) : [];
  } catch {
    return [];
  }
}
