import { sharedArray, toDoubles } from './arrays.js';
import type { Compare } from './partials.js';
import { compareTexts, type Texts } from './texts.js';

/** Values as DuckDB stores them, `width` 32-bit words to a row, the lowest first. Narrower integers are widened. */
export interface FlatColumn {
  readonly kind: 'signed' | 'unsigned' | 'float';
  readonly width: number;
  readonly words: Int32Array;
  /** 0 for a NULL, whose words are 0 too. Missing where there is none. */
  readonly valid?: Uint8Array;
}

/** A row's one word is the number of its text. */
export type TextColumn = Omit<FlatColumn, 'kind'> & { readonly kind: 'text'; readonly texts: Texts };

export interface StructColumn {
  readonly kind: 'struct';
  readonly fields: ReadonlyMap<string, Column>;
  readonly valid?: Uint8Array;
}

export type Column = FlatColumn | TextColumn | StructColumn;

export interface Table {
  readonly rows: number;
  readonly columns: ReadonlyMap<string, Column>;
  /** The first row of each chunk. A chunk's rows are in the order of their source, but the chunks may not be. */
  readonly chunks: readonly number[];
}

export function columnOf({ columns }: Pick<Table, 'columns'>, name: string): Column {
  const column = columns.get(name);
  if (!column) throw new TypeError(`The sweep lacks the column ${name}`);
  return column;
}

export function flat(column: Column): FlatColumn {
  if (column.kind === 'struct' || column.kind === 'text') throw new TypeError('The column holds no numbers');
  return column;
}

/** The column's numbers. Undefined for integers that a double cannot hold. */
export function doublesOf(column: FlatColumn): Float64Array | undefined {
  const { kind, width, words } = column;
  const { buffer, byteOffset, length } = words;
  if (kind === 'float' && width === 2) return new Float64Array(buffer, byteOffset, length / 2);
  if (kind === 'float') return toDoubles(new Float32Array(buffer, byteOffset, length));
  if (width === 1) return toDoubles(kind === 'signed' ? words : new Uint32Array(buffer, byteOffset, length));
  return fitsDoubles(column) ? widened(column) : undefined;
}

/** Whether doubles can hold a column of integers that have two or four words. */
export function fitsDoubles({ kind, width, words }: FlatColumn): boolean {
  const least = kind === 'signed' ? 1 - 2 ** 21 : 0;
  for (let at = 0; at < words.length; at += width) {
    const high = words[at + 1]!;
    if (high < least || high >= 2 ** 21) return false;
    if (width === 4 && (words[at + 2] !== high >> 31 || words[at + 3] !== high >> 31)) return false;
  }
  return true;
}

/** Converts integers that fit doubles. These may take the column's own memory. */
export function widened(
  { width, words }: FlatColumn,
  doubles: Float64Array = sharedArray(Float64Array, words.length / width),
): Float64Array {
  for (let row = 0, at = 0; row < doubles.length; row++, at += width)
    doubles[row] = words[at + 1]! * 2 ** 32 + (words[at]! >>> 0);
  return doubles;
}

/** Integers are summed in limbs of this many bits, so that 2^37 of them still add up exactly. */
export const LIMB_BITS = 16;

/** Integers in parts whose sums are exact in a double, the lowest part first. Most need only their doubles. */
export function limbsOf(column: FlatColumn, whole: Float64Array | undefined): Float64Array[] {
  let bound = 0;
  for (let row = 0; whole && row < whole.length; row++) bound += Math.abs(whole[row]!);
  if (whole && bound < Number.MAX_SAFE_INTEGER) return [whole];
  const { kind, width, words } = column;
  const [count, { buffer, byteOffset, length }] = [2 * width, words];
  return Array.from({ length: count }, (_, limb) => {
    const halves = new (kind === 'signed' && limb === count - 1 ? Int16Array : Uint16Array)(
      buffer as ArrayBuffer,
      byteOffset,
      2 * length,
    );
    const part = sharedArray(Float64Array, length / width);
    for (let row = 0; row < part.length; row++) part[row] = halves[row * count + limb]!;
    return part;
  });
}

/** Compares two rows as DuckDB does: NULL and NaN sort last, and text by its bytes. */
export function comparing(column: Column): Compare {
  const compare = comparingValues(column);
  const { valid } = column;
  return valid ? (a, b): number => (valid[a]! & valid[b]! ? compare(a, b) : valid[b]! - valid[a]!) : compare;
}

export function comparingAll(columns: readonly Column[]): Compare {
  const compares = columns.map(comparing);
  return compares.length === 1
    ? compares[0]!
    : (a, b): number => {
        let order = 0;
        for (let index = 0; order === 0 && index < compares.length; index++) order = compares[index]!(a, b);
        return order;
      };
}

function comparingValues(column: Column): Compare {
  if (column.kind === 'struct') return comparingAll([...column.fields.values()]);
  const { words, width } = column;
  if (column.kind === 'text') return (a, b) => compareTexts(column.texts, words[a]!, words[b]!);
  if (column.kind === 'float') {
    const x = doublesOf(column)!;
    return (a, b) => (x[a]! < x[b]! ? -1 : x[a]! > x[b]! ? 1 : Number(x[a] !== x[a]) - Number(x[b] !== x[b]));
  }
  const signed = column.kind === 'signed';
  return (a, b) => {
    for (let word = width - 1; word >= 0; word--) {
      const left = words[a * width + word]!;
      const right = words[b * width + word]!;
      if (left !== right) return (signed && word === width - 1 ? left < right : left >>> 0 < right >>> 0) ? -1 : 1;
    }
    return 0;
  };
}
