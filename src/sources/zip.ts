import zlib from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { fail } from '../diagnostics/windrow-error.js';

/** Folders, what macOS and Windows add, and notes. */
const NOT_DATA =
  /\/$|(^|\/)(__MACOSX\/|\.[^./]|(thumbs\.db|desktop\.ini|(readme|licen[cs]e)(\.txt)?)$)|\.(md|rst|pdf)$/i;

async function* entriesOf(file: string): AsyncGenerator<[Entry, ZipFile]> {
  const { default: yauzl } = await import('yauzl');
  const archive = await yauzl.openPromise(file);
  for await (const entry of archive.eachEntry()) yield [entry, archive];
}

/** The names of the files in an archive that may hold data. A workbook is a ZIP archive too. */
export async function dataEntries(file: string): Promise<string[] | 'workbook'> {
  const names: string[] = [];
  for await (const [{ fileName }] of entriesOf(file)) names.push(fileName);
  if (names.includes('[Content_Types].xml') || names.includes('mimetype')) return 'workbook';
  return names.filter((name) => !NOT_DATA.test(name));
}

export async function* readEntry(file: string, name: string): AsyncGenerator<Buffer> {
  for await (const [entry, archive] of entriesOf(file)) {
    if (entry.fileName !== name) continue;
    if (entry.isEncrypted()) fail('unreadable_source', `${file} is protected by a password.`, 'Unpack it first.');
    // The library leaves the checksum to its caller, and Node has a function for it from 20.15 on.
    let checksum = 0;
    for await (const chunk of (await archive.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = zlib.crc32?.(chunk, checksum) ?? entry.crc32;
      yield chunk;
    }
    if (checksum !== entry.crc32) fail('unreadable_source', `${file} is damaged: the checksum of ${name} is wrong.`);
  }
}
