import { isUtf8 } from 'node:buffer';
import { fail } from '../../diagnostics/windrow-error.js';
import { type Inspection, optionText } from '../inspection.js';

const BYTE_ORDER_MARKS = { fffe0000: 'utf-32le', '0000feff': 'utf-32be', fffe: 'utf-16le', feff: 'utf-16be' };
const WESTERN = 'windows-1252';
const LEAST_CONFIDENCE = 20;
const OTHER_SCRIPTS = /^(Shift_JIS|Big5|EUC-|GB|KOI8|windows-125[1356]|ISO-8859-[5-8])/;

/** UTF-16 or UTF-32, told by a byte-order mark or by the zero bytes between Latin letters. */
export function wideEncoding(head: Buffer): string | undefined {
  const hex = head.subarray(0, 8).toString('hex');
  const marked = Object.entries(BYTE_ORDER_MARKS).find(([mark]) => hex.startsWith(mark));
  if (marked) return marked[1];
  if (/^((?!00)..00){4}/.test(hex)) return 'utf-16le';
  return /^(00(?!00)..){4}/.test(hex) ? 'utf-16be' : undefined;
}

export async function* decodeAs(encoding: string, file: string, bytes: AsyncIterable<Buffer>): AsyncGenerator<string> {
  const { default: iconv } = await import('iconv-lite');
  const hint = 'State the `encoding` in which the file was saved, such as `utf-8` or `windows-1250`.';
  const unknown = `There is no encoding called \`${encoding}\`.`;
  if (!iconv.encodingExists(encoding)) fail('invalid_value', unknown, hint);
  const decoder = iconv.getDecoder(encoding);
  const isWide = /^(utf-?(16|32)|ucs)/i.test(encoding);
  let line = 1;
  for await (const chunk of isWide ? bytes : wholeLines(bytes)) {
    const text = decoder.write(chunk);
    const lost = isWide || isUtf8(chunk) ? -1 : text.indexOf('\ufffd');
    line += (lost < 0 ? text : text.slice(0, lost)).split('\n').length - 1;
    if (lost >= 0) fail('invalid_data', `${file}, line ${line}: the text is not in ${encoding}.`, hint);
    yield text;
  }
  yield decoder.end() ?? '';
}

/**
 * UTF-8 for as long as the bytes are valid in it, and after that a legacy code page. Western lines are decoded word by
 * word, because files that were edited or joined on two systems hold both.
 */
export async function* decodeUnmarked(
  inspection: Inspection,
  file: string,
  bytes: AsyncIterable<Buffer>,
): AsyncGenerator<string> {
  let legacy: ((lines: Buffer) => string) | undefined;
  for await (const lines of wholeLines(bytes)) {
    if (isUtf8(lines)) yield lines.toString();
    else yield (legacy ??= await legacyDecoder(inspection, file, lines))(lines);
  }
}

async function* wholeLines(bytes: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let rest: Buffer[] = [];
  for await (const chunk of bytes) {
    // No common encoding uses these bytes inside a letter. The comma serves for JSON that is all on one line.
    const end = Math.max(chunk.lastIndexOf('\n'), chunk.lastIndexOf('\r')) + 1 || chunk.lastIndexOf(',') + 1;
    if (end > 0) yield Buffer.concat([...rest.splice(0), chunk.subarray(0, end)]);
    rest = [...rest, chunk.subarray(end)];
  }
  yield Buffer.concat(rest);
}

async function legacyDecoder(
  { guesses, warnings }: Inspection,
  file: string,
  lines: Buffer,
): Promise<(lines: Buffer) => string> {
  const { default: iconv } = await import('iconv-lite');
  const word = /[@-~]*[\x80-\xff][@-~\x80-\xff]*/g;
  const words = [...new Set(lines.toString('latin1').match(word))].filter((one) => !isUtf8(Buffer.from(one, 'latin1')));
  const encoding = await legacyEncoding(file, words);
  const decodeWord = (text: string): string => {
    const raw = Buffer.from(text, 'latin1');
    return encoding === WESTERN && isUtf8(raw) ? raw.toString() : iconv.decode(raw, encoding);
  };
  const examples = words.slice(0, 3).map((one) => `\`${decodeWord(one)}\``);
  guesses.add(optionText('encoding', encoding));
  warnings.add(
    `${file} is not UTF-8, and is read as ${encoding}, which gives ${examples.join(', ')}. If that is wrong, state \`encoding\`.`,
  );
  return (more) => {
    const raw = more.toString('latin1');
    const mayHoldUtf8 = encoding === WESTERN && /[\xc2-\xf4][\x80-\xbf]/.test(raw);
    return mayHoldUtf8 ? raw.replace(word, decodeWord) : iconv.decode(more, encoding);
  };
}

/** Latin words have an accent here and there. In other scripts most bytes of a word are beyond ASCII. */
async function legacyEncoding(file: string, words: readonly string[]): Promise<string> {
  const foreign = words.filter((word) => /[\x80-\xff]{4}|^[\x80-\xff]{3}$|^([\x80-\xff].){2,}$/.test(word));
  if (foreign.length * 2 <= words.length) return WESTERN;
  const { analyse } = await import('chardet');
  const [best, next] = analyse(Buffer.from(words.join(' '), 'latin1')).filter(({ name }) => OTHER_SCRIPTS.test(name));
  if (best && best.confidence >= LEAST_CONFIDENCE && best.confidence > (next?.confidence ?? 0)) {
    return best.name.toLowerCase();
  }
  return fail(
    'ambiguous_data',
    `${file} is not UTF-8, and holds too little text to tell its encoding.`,
    'State `encoding` under the source, such as `windows-1251`, `shift_jis`, `gb18030` or `euc-kr`.',
  );
}
