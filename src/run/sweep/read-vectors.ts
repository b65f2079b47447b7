import duckdb, { type Vector } from '@duckdb/node-bindings';
import { type Column, withRoom } from '../../sweep/columns.js';
import type { Texts } from '../../sweep/texts.js';
import { INLINE_BYTES, type Layout, widthOf } from './layout.js';

/** Copies vectors, one after another, into a column. */
export class ColumnReader {
  private rows = 0;
  private words: Int32Array;
  private valid?: Uint8Array;
  private readonly fields: ReadonlyMap<string, ColumnReader>;

  /** Memory that is never written costs nothing, so `expected` may well be too many rows. */
  constructor(
    private readonly layout: Layout,
    private readonly texts: Texts,
    expected: number,
  ) {
    const fields = layout.kind === 'struct' ? [...layout.fields] : [];
    this.fields = new Map(fields.map(([name, field]) => [name, new ColumnReader(field, texts, expected)]));
    this.words = new Int32Array(layout.kind === 'struct' ? 0 : expected * widthOf(layout));
  }

  /** `outer` says which rows of an enclosing struct are NULL. Their fields may hold anything. */
  append(vector: Vector, count: number, outer?: Uint8Array): void {
    const { layout, rows } = this;
    const valid = validityOf(vector, count, outer);
    if (valid || this.valid) {
      this.valid = withRoom(this.valid ?? new Uint8Array(rows).fill(1), rows + count);
      if (valid) this.valid.set(valid, rows);
      else this.valid.fill(1, rows, rows + count);
    }
    this.rows += count;
    if (layout.kind === 'struct') {
      [...this.fields.values()].forEach((field, index) =>
        field.append(duckdb.struct_vector_get_child(vector, index), count, valid),
      );
      return;
    }
    const width = widthOf(layout);
    this.words = withRoom(this.words, this.rows * width);
    const into = this.words.subarray(rows * width, this.rows * width);
    const { buffer, byteOffset } = duckdb.vector_get_data(vector, count * layout.bytes);
    if (layout.kind === 'text') return readTexts(new DataView(buffer, byteOffset), valid, this.texts, into);
    const signed = layout.kind === 'signed';
    const Stored =
      layout.bytes === 1
        ? signed
          ? Int8Array
          : Uint8Array
        : layout.bytes === 2
          ? signed
            ? Int16Array
            : Uint16Array
          : Int32Array;
    into.set(new Stored(buffer as ArrayBuffer, byteOffset, into.length));
    for (let row = 0; valid && row < count; row++)
      for (let word = 0; !valid[row] && word < width; word++) into[row * width + word] = 0;
  }

  finish(): Column {
    const { layout, rows } = this;
    const valid = this.valid?.subarray(0, rows);
    if (layout.kind === 'struct')
      return {
        kind: 'struct',
        valid,
        fields: new Map([...this.fields].map(([name, field]) => [name, field.finish()])),
      };
    const flat = { width: widthOf(layout), words: this.words.subarray(0, rows * widthOf(layout)), valid };
    return layout.kind === 'text' ? { ...flat, kind: 'text', texts: this.texts } : { ...flat, kind: layout.kind };
  }
}

function validityOf(vector: Vector, count: number, outer: Uint8Array | undefined): Uint8Array | undefined {
  const bits = duckdb.vector_get_validity(vector, 8 * Math.ceil(count / 64)) as Uint8Array | null;
  if (!bits) return outer;
  const valid = new Uint8Array(count);
  for (let row = 0; row < count; row++) valid[row] = (bits[row >> 3]! >> (row & 7)) & (outer ? outer[row]! : 1);
  return valid.includes(0) ? valid : undefined;
}

/** No system maps memory in pages of under 2^12 bytes, so all of one can be read where a byte of it can. */
const PAGE_BITS = 12;
const PAGE = 2 ** PAGE_BITS;

/** The page that a long text starts in. */
function pageOf(vector: DataView, row: number): number {
  return (
    vector.getUint32(16 * row + 12, true) * 2 ** (32 - PAGE_BITS) + (vector.getUint32(16 * row + 8, true) >>> PAGE_BITS)
  );
}

/** Numbers a vector's texts. A call into DuckDB for each long one would take most of a run, so whole pages are copied. */
function readTexts(vector: DataView, valid: Uint8Array | undefined, texts: Texts, into: Int32Array): void {
  const copies = copyPages(pagesOf(vector, valid, into.length));
  let page = -1;
  let bytes = vector;
  let offset = 0;
  for (let row = 0; row < into.length; row++) {
    if (valid && valid[row] === 0) continue;
    const length = vector.getInt32(16 * row, true);
    const isLong = length > INLINE_BYTES;
    if (isLong && pageOf(vector, row) !== page) ({ bytes, offset } = copies.get((page = pageOf(vector, row)))!);
    const at = isLong ? offset + (vector.getInt32(16 * row + 8, true) & (PAGE - 1)) : 16 * row + 4;
    into[row] = texts.numberOf(isLong ? bytes : vector, at, length);
  }
}

function pagesOf(vector: DataView, valid: Uint8Array | undefined, rows: number): Set<number> {
  const pages = new Set<number>();
  for (let row = 0, last = -1; row < rows; row++) {
    const length = vector.getUint32(16 * row, true);
    if ((valid && valid[row] === 0) || length <= INLINE_BYTES) continue;
    const first = pageOf(vector, row);
    const more = ((vector.getInt32(16 * row + 8, true) & (PAGE - 1)) + length - 1) >>> PAGE_BITS;
    for (let page = 0; page <= more; page++) if (first + page !== last) pages.add((last = first + page));
  }
  return pages;
}

/** For each page, a copy of the run of neighbouring pages that it is in, and its place there. */
function copyPages(pages: ReadonlySet<number>): Map<number, { bytes: DataView; offset: number }> {
  const copies = new Map<number, { bytes: DataView; offset: number }>();
  for (const first of pages) {
    if (pages.has(first - 1)) continue;
    let end = first;
    while (pages.has(end)) end++;
    const pointer = BigUint64Array.of(BigInt(first) << BigInt(PAGE_BITS)).buffer;
    const { buffer, byteOffset, byteLength } = duckdb.get_data_from_pointer(pointer, 0, (end - first) * PAGE);
    const bytes = new DataView(buffer, byteOffset, byteLength);
    for (let page = first; page < end; page++) copies.set(page, { bytes, offset: (page - first) * PAGE });
  }
  return copies;
}
