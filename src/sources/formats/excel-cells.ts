import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';

// The workbook library gives null for an error, and for a formula whose result was never stored, just as it does for
// an empty cell. So such cells are first rewritten as texts that start with a mark which no real text has.

const MARK = '\u{10FFFD}';
export const UNCOMPUTED = 'uncomputed';

const CELL = /<(\w+:|)c((?:\s[^>]*[^>/])?)>([^]*?)<\/\1c>/g;
const FORMULA = /<(\w+:)?f[\s>/]/;
const VALUE = /<(?:\w+:)?v(?:\s[^>]*)?(?:\/>|>([^<]*))/;

/** `UNCOMPUTED` or an error such as `#DIV/0!`, if the cell was marked. */
export function faultIn(cell: unknown): string | undefined {
  return typeof cell === 'string' && cell.startsWith(MARK) ? cell.slice(MARK.length) : undefined;
}

export function markFaults(workbook: Buffer): Buffer {
  const entries = unzipSync(workbook, { filter: ({ name }) => /\.(xml|rels)$/.test(name) });
  const textOf = (name: string): string => strFromU8(entries[name] ?? new Uint8Array());
  const sheets = Object.keys(entries)
    .filter((name) => /worksheets\/[^/]+\.xml$/.test(name))
    .map((name) => ({ name, xml: textOf(name) }))
    .filter(({ xml }) => FORMULA.test(xml) || /\st=["']e["']/.test(xml));
  if (sheets.length === 0) return workbook;
  // XlsxWriter stores 0 for every formula, and asks the spreadsheet program to compute them when it opens the file.
  const hasPlaceholders = /fullCalcOnLoad=["'](1|true)/.test(textOf('xl/workbook.xml'));
  for (const { name, xml } of sheets) {
    const cells = hasPlaceholders ? [...xml.matchAll(CELL)].map(([cell]) => cell) : [];
    const areZeros =
      hasPlaceholders && cells.every((cell) => !FORMULA.test(cell) || !VALUE.exec(cell)?.[1]?.match(/[^0]/));
    const marked = xml.replace(CELL, (cell, prefix: string, attributes: string, content: string) => {
      const fault = faultOf(/\st=["'](\w+)/.exec(attributes)?.[1], content, areZeros);
      if (fault === undefined) return cell;
      const address = /\sr=["']\w+["']/.exec(attributes)?.[0] ?? '';
      return `<${prefix}c${address} t="str"><${prefix}v>${MARK}${fault}</${prefix}v></${prefix}c>`;
    });
    entries[name] = strToU8(marked);
  }
  return Buffer.from(zipSync(entries, { level: 0 }));
}

function faultOf(type: string | undefined, content: string, areZeros: boolean): string | undefined {
  const stored = VALUE.exec(content);
  if (type === 'e' && stored?.[1]) return stored[1];
  if (!FORMULA.test(content) || type === 'inlineStr') return undefined;
  // A formula that gave the empty text has the type `str` and an empty value.
  const hasValue = type === 'str' ? stored !== null : Boolean(stored?.[1]);
  return hasValue && !areZeros ? undefined : UNCOMPUTED;
}
