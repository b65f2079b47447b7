import duckdb, { type Vector } from '@duckdb/node-bindings';
import { gatherWords } from '../../sweep/arrays.js';
import { type Column, LIMB_BITS, type TextColumn } from '../../sweep/columns.js';
import { Memo } from '../../sweep/memo.js';
import type { Form } from '../../sweep/reducers.js';
import type { Result } from '../../sweep/sweep.js';
import { bytesOf, lengthOf, wordOf } from '../../sweep/texts.js';
import { CHUNK_ROWS, INLINE_BYTES, type Layout } from './layout.js';

let staging = new ArrayBuffer(16 * CHUNK_ROWS);

/** Room for some values on their way to a vector. */
function staged(count: number): ArrayBuffer {
  return staging.byteLength >= 16 * count ? staging : (staging = new ArrayBuffer(32 * count));
}

/** DuckDB cannot copy from shared memory. */
const laneBuffers: Float64Array[] = [];

/** Fills a vector for each result, from the values that `read` copies. For a list, the layout is that of its keys. */
export function writeResults(
  vectors: readonly Vector[],
  columns: readonly { readonly layout: Layout }[],
  results: readonly Result[],
  count: number,
  read: (lane: number, into: Float64Array) => unknown,
): void {
  // Measures over one window share these.
  const copied = new Memo<number, Float64Array>();
  const lane = (index: number): Float64Array =>
    copied.of(index, () => {
      const into = (laneBuffers[index] ??= new Float64Array(CHUNK_ROWS)).subarray(0, count);
      read(index, into);
      return into;
    });
  const masks = new Memo<number, Uint8Array | undefined>();
  const integers = new Memo<number, Int32Array>();
  results.forEach(({ form, lanes, counts }, index) => {
    const [vector, { layout }, values] = [vectors[index]!, columns[index]!, lane(lanes[0]!)];
    if (form.kind === 'row') return writeRows(vector, layout, form.of, places(values, lane(counts!)));
    const mask = counts === undefined ? undefined : masks.of(counts, () => maskOf(lane(counts)));
    if (mask) writeMask(vector, mask);
    if (form.kind === 'frequencies') return writeFrequencies(vector, layout, form, places(values, lane(counts!)));
    if (form.kind === 'double') return copyInto(vector, values);
    if (form.kind === 'count')
      return copyInto(
        vector,
        integers.of(lanes[0]!, () => widenCounts(values, integers.size)),
      );
    const bytes = layout.kind === 'struct' ? 0 : layout.bytes;
    const words = new Int32Array(staged(count));
    if (lanes.length > 1) joinLimbs(lanes.map(lane), words);
    else if (bytes <= 4) words.set(values);
    else widen(values, bytes / 4, words);
    copyWords(vector, bytes, count);
  });
}

function copyInto(vector: Vector, { buffer, byteOffset, byteLength }: Float64Array | Int32Array): void {
  duckdb.copy_data_to_vector(vector, 0, buffer as ArrayBuffer, byteOffset, byteLength);
}

/** A result's numbers, with -1 for NULL. */
function places(values: Float64Array, counts: Float64Array): Int32Array {
  const numbers = new Int32Array(values);
  for (let row = 0; row < numbers.length; row++) if (counts[row] === 0) numbers[row] = -1;
  return numbers;
}

/** Their high words are never written, and so stay 0. */
const countBuffers: Int32Array[] = [];

function widenCounts(counts: Float64Array, buffer: number): Int32Array {
  const words = (countBuffers[buffer] ??= new Int32Array(2 * CHUNK_ROWS));
  for (let row = 0; row < counts.length; row++) words[2 * row] = counts[row]!;
  return words.subarray(0, 2 * counts.length);
}

function widen(values: Float64Array, width: number, words: Int32Array): void {
  for (let row = 0, at = 0; row < values.length; row++, at += width) {
    const value = values[row]!;
    const low = (words[at] = value | 0);
    words[at + 1] = low === value ? low >> 31 : Math.floor(value / 2 ** 32);
    if (width > 2) words[at + 2] = words[at + 3] = words[at + 1]! >> 31;
  }
}

/** Fills a vector with some rows of a column. The row -1 gives NULL. */
export function writeRows(vector: Vector, layout: Layout, column: Column, rows: Int32Array): void {
  const { valid } = column;
  const hasNone = rows.includes(-1);
  if (valid || hasNone) {
    const own = new Float64Array(rows.length);
    for (let row = 0; row < rows.length; row++) own[row] = rows[row]! < 0 ? 0 : (valid?.[rows[row]!] ?? 1);
    const mask = maskOf(own);
    if (mask) writeMask(vector, mask);
  }
  if (layout.kind === 'struct' || column.kind === 'struct') {
    if (layout.kind !== 'struct' || column.kind !== 'struct') throw new TypeError('The column does not fit the vector');
    [...layout.fields].forEach(([name, field], index) =>
      writeRows(duckdb.struct_vector_get_child(vector, index), field, column.fields.get(name)!, rows),
    );
    return;
  }
  if (column.kind === 'text') return writeTexts(vector, column, rows);
  gatherWords(column, hasNone ? rows.map((row) => Math.max(0, row)) : rows, new Int32Array(staged(rows.length)));
  copyWords(vector, layout.bytes, rows.length);
}

/** A bit for each row, which is set where its number is not 0. Undefined where all would be. */
function maskOf(numbers: Float64Array): Uint8Array | undefined {
  if (!numbers.includes(0)) return undefined;
  const words = new Int32Array(Math.ceil(numbers.length / 32));
  for (let word = 0; word < words.length; word++) {
    let bits = 0;
    // The sign of a negated count is its bit, with no branch for the processor to guess.
    for (let row = 32 * word, end = Math.min(numbers.length, row + 32); row < end; row++)
      bits |= ((0 - (numbers[row]! | 0)) >>> 31) << row;
    words[word] = bits;
  }
  return new Uint8Array(words.buffer, 0, Math.ceil(numbers.length / 8));
}

function writeMask(vector: Vector, mask: Uint8Array): void {
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, mask.buffer as ArrayBuffer, 0, mask.length);
}

function copyWords(vector: Vector, bytes: number, count: number): void {
  if (bytes < 4) new (bytes === 1 ? Int8Array : Int16Array)(staging).set(new Int32Array(staging, 0, count));
  duckdb.copy_data_to_vector(vector, 0, staging, 0, bytes * count);
}

function joinLimbs(limbs: readonly Float64Array[], into: Int32Array): void {
  const halves = new BigInt64Array(into.buffer);
  limbs[0]!.forEach((_, row) => {
    const total = limbs.reduceRight((sum, limb) => (sum << BigInt(LIMB_BITS)) + BigInt(limb[row]!), 0n);
    if (BigInt.asIntN(128, total) !== total) throw new RangeError('Overflow in a sum, which needs over 38 digits');
    halves[2 * row] = total;
    halves[2 * row + 1] = total >> 64n;
  });
}

function writeTexts(vector: Vector, { words, valid, texts }: TextColumn, rows: Int32Array): void {
  const inline = new Int32Array(staged(rows.length)).fill(0, 0, 4 * rows.length);
  const long: number[] = [];
  rows.forEach((from, row) => {
    if (from < 0 || valid?.[from] === 0) return;
    const text = words[from]!;
    if (lengthOf(texts, text) > INLINE_BYTES) return void long.push(row);
    inline[4 * row] = lengthOf(texts, text);
    for (let word = 0; word < 3; word++) inline[4 * row + 1 + word] = wordOf(texts, text, word);
  });
  copyWords(vector, 16, rows.length);
  for (const row of long) duckdb.vector_assign_string_element_len(vector, row, bytesOf(texts, words[rows[row]!]!));
}

/** A list of {key, value} for each place in the entries. */
function writeFrequencies(
  vector: Vector,
  keys: Layout,
  form: Extract<Form, { kind: 'frequencies' }>,
  places: Int32Array,
): void {
  const { entries } = form;
  const lists = new Int32Array(4 * places.length);
  const total = places.reduce((sum, place) => sum + (entries[place] ?? 0), 0);
  const [rows, counts] = [new Int32Array(total), new Int32Array(2 * total)];
  let item = 0;
  places.forEach((place, row) => {
    lists[4 * row] = item;
    lists[4 * row + 2] = entries[place] ?? 0;
    for (let at = place + 1, end = item + lists[4 * row + 2]!; item < end; item++, at += 2) {
      rows[item] = entries[at]!;
      counts[2 * item] = entries[at + 1]!;
    }
  });
  duckdb.copy_data_to_vector(vector, 0, lists.buffer, 0, lists.byteLength);
  duckdb.list_vector_reserve(vector, total);
  duckdb.list_vector_set_size(vector, total);
  if (total === 0) return;
  const items = duckdb.list_vector_get_child(vector);
  writeRows(duckdb.struct_vector_get_child(items, 0), keys, form.of, rows);
  duckdb.copy_data_to_vector(duckdb.struct_vector_get_child(items, 1), 0, counts.buffer, 0, counts.byteLength);
}
