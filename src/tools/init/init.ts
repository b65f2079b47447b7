import { lstatSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { fail } from '../../diagnostics/windrow-error.js';
import { parseSpecBytes } from '../../spec/parse-bytes.js';
import { realPath } from '../../output/real-path.js';
import { systemCode, writeFailure } from '../../engines/write-failure.js';
import { prepare } from '../../run/prepare.js';
import type { Session } from '../../engines/duckdb/session.js';
import { isRemote } from '../../engines/paths.js';
import { type Choices, draftSpec } from './draft.js';
import { schemaLine } from './schema-link.js';
import { type Draft, specText } from './spec-text.js';

export interface InitOptions extends Choices {
  /** The file to write. Without it, paths in the text start from the working folder. */
  readonly output?: string;
}

/** Drafts a spec for some data, proves that it compiles, and writes it to a file that did not exist. */
export async function init(
  session: Session,
  files: readonly string[],
  options: InitOptions,
): Promise<{ text: string; draft: Draft }> {
  const { output } = options;
  if (output !== undefined) checkOutput(output);
  const draft = await draftSpec(session, files, options);
  const spec = parseSpecBytes(Buffer.from(specText(draft)), 'the draft');
  await prepare(session, spec, { asOf: options.asOf, windows: options.windows }, 'inspect');
  const folder = path.dirname(output ?? '.');
  const text = `${schemaLine(folder)}\n\n${specText(draft, (file) => pathFrom(folder, file))}`;
  if (output !== undefined) writeNew(output, text);
  return { text, draft };
}

function checkOutput(file: string): void {
  if (isTaken(file)) refuseToReplace(file);
  if (!/\.ya?ml$/i.test(file))
    fail('invalid_argument', `The spec is YAML, and ${file} is not named so.`, 'End the name in .yaml.');
}

function isTaken(file: string): boolean {
  try {
    return lstatSync(file, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw writeFailure(file, error);
  }
}

function refuseToReplace(file: string): never {
  fail(
    'invalid_argument',
    `${file} exists already, and \`init\` never replaces a file.`,
    'Choose another name with -o.',
  );
}

/** A relative path lets the spec move with its data. An absolute one stays so, unless the data is beside the spec. */
function pathFrom(folder: string, data: string): string {
  if (isRemote(data)) return data;
  const relative = path.relative(folder, data);
  const isInside = relative.split(path.sep)[0] !== '..';
  const throughLink = realPath(folder) !== path.resolve(folder);
  const chosen = isInside || !(path.isAbsolute(data) || throughLink) ? relative || '.' : path.resolve(data);
  return chosen.replaceAll(path.sep, '/').replace(/^~/, './~');
}

function writeNew(file: string, text: string): void {
  try {
    writeFileSync(file, text, { flag: 'wx' });
  } catch (error) {
    if (systemCode(error) === 'EEXIST') refuseToReplace(file);
    if (systemCode(error) === 'ENOSPC') rmSync(file, { force: true });
    throw writeFailure(file, error);
  }
}
