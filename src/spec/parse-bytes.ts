import { throwAll } from '../diagnostics/throw-all.js';
import { parseSpec } from './parse.js';
import type { Spec } from './schema.js';
import { SpecText } from './spec-text.js';

const WESTERN = 'windows-1252';

/** Reads a spec in UTF-8 or UTF-16, or in a legacy code page as long as it does not matter which. */
export function parseSpecBytes(bytes: Uint8Array, file: string): Spec {
  const encoding = unicodeEncodingOf(bytes);
  const content = encoding ? decode(bytes, encoding) : decodeLegacy(bytes, WESTERN);
  if (content.includes('\0')) {
    const hint = 'Give the spec here, saved as UTF-8, and name the data file under its `source`.';
    throwAll([{ code: 'spec_syntax', message: 'This is not a text file.', hint, location: { path: '', file } }]);
  }
  const spec = parseSpec(content, file);
  if (encoding === undefined) refuseDoubtfulLetters(bytes, spec, new SpecText(content, file));
  return spec;
}

function decode(bytes: Uint8Array, encoding: string): string {
  // Unless it streams, Node 20 decodes windows-1252 as Latin-1, which loses `š` and `€`.
  return new TextDecoder(encoding).decode(bytes, { stream: true });
}

/** A file that was edited on two systems may still have lines in UTF-8. */
function decodeLegacy(bytes: Uint8Array, codePage: string): string {
  // A code page has a character for each byte, so a line's place in the text is its place in the bytes.
  return decode(bytes, codePage).replace(/^.*[^\0-\x7F].*/gm, (line, start: number) => {
    const lineBytes = bytes.subarray(start, start + line.length);
    return isUtf8(lineBytes) ? decode(lineBytes, 'utf-8') : line;
  });
}

function unicodeEncodingOf(bytes: Uint8Array): string | undefined {
  const [first, second] = bytes;
  if (second === 0 || (first === 0xff && second === 0xfe)) return 'utf-16le';
  if (first === 0 || (first === 0xfe && second === 0xff)) return 'utf-16be';
  return isUtf8(bytes) ? 'utf-8' : undefined;
}

function isUtf8(bytes: Uint8Array): boolean {
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(bytes);
    return true;
  } catch {
    return false;
  }
}

/** A spec is too short to guess its code page from, and a wrong guess would make `city = 'Plzeň'` match nothing. */
function refuseDoubtfulLetters(bytes: Uint8Array, spec: Spec, text: SpecText): void {
  const hasForeignWord = /[^\0-\x7F]{3}/.test(text.content);
  for (const encoding of hasForeignWord ? ['windows-1250', 'windows-1251'] : ['windows-1250']) {
    const other = new SpecText(decodeLegacy(bytes, encoding), text.file).content;
    if (JSON.stringify(parseSpec(other, text.file)) === JSON.stringify(spec)) continue;
    const uncommented = text.content.replace(/^ *#.*/gm, (comment) => ' '.repeat(comment.length));
    const start = uncommented.split('').findIndex((letter, index) => letter !== ' ' && letter !== other[index]);
    const message = `The file is not in UTF-8, and this letter may be \`${text.content[start]}\` or \`${other[start]}\`.`;
    throwAll([text.syntaxProblem({ start, end: start }, message, 'Save the spec as UTF-8.')]);
  }
}
