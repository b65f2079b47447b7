import duckdb, { type Vector } from '@duckdb/node-bindings';
import { sharedArray, withRoom } from '../../sweep/arrays.js';
import type { Column } from '../../sweep/columns.js';
import type { TextTable } from '../../sweep/texts.js';
import { type Layout, widthOf } from './layout.js';
import { readTexts } from './read-texts.js';

/** Each copy to a longer array touches new memory, which is slow. */
const GROWTH = 8;
const MOST_SPARE_WORDS = 2 ** 26;

/** Copies vectors, one after another, into a column. */
export class ColumnReader {
  private rows = 0;
  private words: Int32Array;
  private valid?: Uint8Array;
  private readonly fields: ReadonlyMap<string, ColumnReader>;

  /** Memory that is never written costs nothing, so `expected` may well be too many rows. */
  constructor(
    private readonly layout: Layout,
    private readonly texts: TextTable,
    expected: number,
  ) {
    const fields = layout.kind === 'struct' ? [...layout.fields] : [];
    this.fields = new Map(fields.map(([name, field]) => [name, new ColumnReader(field, texts, expected)]));
    this.words = sharedArray(Int32Array, layout.kind === 'struct' ? 0 : expected * widthOf(layout));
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
    if (this.rows * width > this.words.length)
      this.words = withRoom(this.words, Math.max(this.rows * width, Math.min(GROWTH * rows * width, MOST_SPARE_WORDS)));
    const into = this.words.subarray(rows * width, this.rows * width);
    const { buffer, byteOffset } = duckdb.vector_get_data(vector, count * layout.bytes);
    if (layout.kind === 'text')
      return readTexts(new Int32Array(buffer, byteOffset, 4 * count), valid, this.texts, into);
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
