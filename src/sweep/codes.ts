import { type Column, comparingAll, doublesOf, type FlatColumn } from './columns.js';
import { mix } from './texts.js';

/** Small whole numbers for the rows of some tables, equal exactly where the rows' values are. NULL is a value. */
export interface Codes {
  /** For each table. */
  readonly codes: readonly Int32Array[];
  /** Every code is below this. Some may not be used. */
  readonly count: number;
}

/** Integers that lie this close together are their own codes. */
const NARROW_RANGE = 2 ** 21;

/** `tables` have the same columns. Their texts must be numbered together. */
export function encode(tables: readonly (readonly Column[])[], rows: readonly number[]): Codes {
  const columns = tables[0]!.map((_, index) =>
    encodeColumn(
      tables.map((table) => table[index]!),
      rows,
    ),
  );
  return columns.length > 0 ? columns.reduce(paired) : { codes: rows.map((count) => new Int32Array(count)), count: 1 };
}

function encodeColumn(columns: readonly Column[], rows: readonly number[]): Codes {
  const values = encodeValues(columns, rows);
  if (!columns.some(({ valid }) => valid)) return values;
  const codes = values.codes.map((own, table) => {
    const { valid } = columns[table]!;
    return valid ? own.map((code, row) => (valid[row] ? code : values.count)) : own;
  });
  return { codes, count: values.count + 1 };
}

function encodeValues(columns: readonly Column[], rows: readonly number[]): Codes {
  const first = columns[0]!;
  if (first.kind === 'struct')
    return encode(
      columns.map((column) => (column.kind === 'struct' ? [...column.fields.values()] : [])),
      rows,
    );
  const flats = columns as readonly FlatColumn[];
  if (first.kind === 'text') return { codes: flats.map(({ words }) => words), count: first.texts.count + 1 };
  if (first.kind === 'float') return numbered(flats.map(canonical), 2, 0);
  const words = flats.map((column) => column.words);
  const { width } = first;
  if (width === 4) return paired(numbered(words, 4, 0), numbered(words, 4, 2));
  return offsets(words, width, rows) ?? numbered(words, width, 0);
}

/** The bits of doubles, with one zero and one NaN. */
function canonical(column: FlatColumn): Int32Array {
  return new Int32Array(doublesOf(column)!.map((value) => (value === value ? value + 0 : NaN)).buffer);
}

function offsets(tables: readonly Int32Array[], width: number, rows: readonly number[]): Codes | undefined {
  let [least, most] = [2 ** 31 - 1, -(2 ** 31)];
  for (const words of tables) {
    for (let at = 0; at < words.length; at += width) {
      const word = words[at]!;
      if (width === 2 && words[at + 1] !== word >> 31) return undefined;
      if (word < least) least = word;
      if (word > most) most = word;
    }
  }
  if (most < least || most - least >= Math.min(NARROW_RANGE, rows[0]!)) return undefined;
  const codes = tables.map((words) => {
    if (width === 1 && least === 0) return words;
    const own = new Int32Array(words.length / width);
    for (let row = 0; row < own.length; row++) own[row] = words[row * width]! - least;
    return own;
  });
  return { codes, count: most - least + 1 };
}

/** Numbers the one or two words from `offset` in each row. */
function numbered(tables: readonly Int32Array[], width: number, offset: number): Codes {
  const pairs = new Pairs();
  const codes = tables.map((words) => {
    const own = new Int32Array(words.length / width);
    for (let row = 0, at = offset; row < own.length; row++, at += width)
      own[row] = pairs.numberOf(words[at]!, width > 1 ? words[at + 1]! : 0);
    return own;
  });
  return { codes, count: Math.max(pairs.count, 1) };
}

function paired(a: Codes, b: Codes): Codes {
  const pairs = new Pairs();
  const codes = a.codes.map((left, table) => {
    const right = b.codes[table]!;
    return left.map((code, row) => pairs.numberOf(code, right[row]!));
  });
  return { codes, count: Math.max(pairs.count, 1) };
}

/** Numbers distinct pairs of words from 0. A slot of its open hash table has the pair, then its number plus one. */
class Pairs {
  count = 0;
  private slots = new Int32Array(3 * 256);
  private mask = 255;

  numberOf(a: number, b: number): number {
    const at = this.find(a, b);
    const { slots } = this;
    if (slots[at + 2] !== 0) return slots[at + 2]! - 1;
    this.put(at, a, b, ++this.count);
    if (2 * this.count > this.mask) {
      this.slots = new Int32Array(2 * slots.length);
      this.mask = 2 * this.mask + 1;
      for (let old = 0; old < slots.length; old += 3)
        if (slots[old + 2] !== 0)
          this.put(this.find(slots[old]!, slots[old + 1]!), slots[old]!, slots[old + 1]!, slots[old + 2]!);
    }
    return this.count - 1;
  }

  private find(a: number, b: number): number {
    const { slots, mask } = this;
    for (let slot = mix(mix(0, a), b) & mask; ; slot = (slot + 1) & mask) {
      const at = 3 * slot;
      if (slots[at + 2] === 0 || (slots[at] === a && slots[at + 1] === b)) return at;
    }
  }

  private put(at: number, a: number, b: number, entry: number): void {
    this.slots[at] = a;
    this.slots[at + 1] = b;
    this.slots[at + 2] = entry;
  }
}

/** The codes that some row has, in the order of their values: a row for each, and each code's place in that order. */
export function rankCodes(
  codes: Int32Array,
  count: number,
  columns: readonly Column[],
): { rows: Int32Array; ranks: Int32Array } {
  const examples = firstRows(codes, count);
  // An array's sort is quick where the order is nearly right already, as it is for integers.
  const rows = Int32Array.from([...examples.filter((row) => row >= 0)].sort(comparingAll(columns)));
  const ranks = new Int32Array(count);
  rows.forEach((row, rank) => (ranks[codes[row]!] = rank));
  return { rows, ranks };
}

/** For each code, or -1. */
function firstRows(codes: Int32Array, count: number): Int32Array {
  const rows = new Int32Array(count).fill(-1);
  for (let row = 0; row < codes.length; row++) if (rows[codes[row]!]! < 0) rows[codes[row]!] = row;
  return rows;
}
