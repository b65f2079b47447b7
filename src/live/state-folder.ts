import { mkdirSync, readdirSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../diagnostics/windrow-error.js';
import type { Session } from '../engines/duckdb/session.js';
import { writeFailure } from '../engines/write-failure.js';
import { syncFolder } from '../output/durable.js';
import { type FolderLock, LOCK_FILE, lockFolder, WORK_FOLDER } from '../output/folder-lock.js';
import { sourceReading } from '../output/overlap.js';
import type { Prepared } from '../run/prepare.js';
import { isStateFolder } from '../sources/live-state.js';
import { Journal, type JournalPlace } from './journal.js';

/** The folder that `state` names, with a journal for each source that rows can be added to. */
export class StateFolder {
  private readonly journals: Journal[] = [];

  private constructor(
    private readonly session: Session,
    private readonly folder: string,
    private readonly lock: FolderLock,
  ) {}

  static async open(session: Session, folder: string, inputs: Prepared['inputs']): Promise<StateFolder> {
    const reader = await sourceReading(path.join(folder, '000000001.parquet'), inputs);
    if (reader !== undefined)
      fail(
        'invalid_argument',
        `The source ${reader} takes in the state folder ${folder}, whose rows would count twice.`,
        'A start reads the state folder by itself. Keep it out of `source`.',
      );
    return new StateFolder(session, folder, await lockState(folder));
  }

  /** `names` lead to its subfolder. */
  async journal(
    names: readonly string[],
    { columns, zone, timing }: Pick<JournalPlace, 'columns' | 'zone' | 'timing'>,
  ): Promise<Journal> {
    const { session, lock } = this;
    const folder = path.join(
      this.folder,
      ...names.map((name) => encodeURIComponent(name.toLowerCase()).replaceAll('.', '%2E')),
    );
    const journal = await Journal.open({ session, folder, drafts: lock.drafts, columns, zone, timing });
    this.journals.push(journal);
    return journal;
  }

  async release(): Promise<void> {
    await Promise.allSettled(this.journals.splice(0).map((journal) => journal.close()));
    this.lock.release();
  }
}

/** Takes a state folder for this process alone. */
async function lockState(folder: string): Promise<FolderLock> {
  try {
    if (mkdirSync(folder, { recursive: true }) !== undefined) syncFolder(path.dirname(path.resolve(folder)));
    const isForeign = (name: string): boolean =>
      ![LOCK_FILE, WORK_FOLDER, 'lost+found'].includes(name) && !name.startsWith('.');
    if (!isStateFolder(folder) && readdirSync(folder).some(isForeign))
      fail('invalid_argument', `${folder} holds files, and is no state folder.`, 'Name a new or an empty folder.');
    return await lockFolder(folder);
  } catch (error) {
    throw writeFailure(folder, error);
  }
}
