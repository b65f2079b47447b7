import { mkdirSync, mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fail } from '../../diagnostics/windrow-error.js';
import { firstLine } from './engine-error.js';
import { removeTemporary, trackTemporary } from './temporary-paths.js';

/** A folder that only this user can read, made on first use. */
export class Scratch {
  private made: string | undefined;

  constructor(private readonly parent: string = tmpdir()) {}

  folder(): string {
    try {
      if (this.made === undefined) mkdirSync(this.parent, { recursive: true });
      return (this.made ??= trackTemporary(mkdtempSync(path.resolve(this.parent, 'windrow-'))));
    } catch (error) {
      const message = `Temporary files cannot be written in ${this.parent}: ${firstLine(error)}`;
      return fail('output_failed', message, 'Name a folder that you can write to with --temp-dir.');
    }
  }

  remove(): void {
    if (this.made !== undefined) removeTemporary(this.made);
    this.made = undefined;
  }
}
