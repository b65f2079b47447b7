import duckdb from '@duckdb/node-bindings';
import type { TextTable } from '../../sweep/texts.js';
import { INLINE_BYTES } from './layout.js';

/** No system maps memory in pages of under 2^12 bytes, so all of one can be read where a byte of it can. */
const PAGE_BITS = 12;
const PAGE = 2 ** PAGE_BITS;
/** More pages than this are copied for a part of the rows at a time. */
const MOST_PAGES = 2 ** 14;

const room = new Uint8Array(2 ** 20);

/**
 * Numbers a vector's texts, which take four words each. A call into DuckDB for each long one would take most of a run,
 * so whole pages are copied.
 */
export function readTexts(vector: Int32Array, valid: Uint8Array | undefined, texts: TextTable, into: Int32Array): void {
  const lengths = new Int32Array(into.length);
  for (let row = 0; row < lengths.length; row++) lengths[row] = valid?.[row] === 0 ? -1 : vector[4 * row]!;
  const firstLong = lengths.findIndex((length) => length > INLINE_BYTES);
  // Pages are counted from a near one, as a Map is quickest with small integers.
  const origin = firstLong < 0 ? 0 : pageOf(vector, firstLong);
  const pages = pagesOf(vector, lengths, origin);
  if (pages.length > MOST_PAGES && into.length > 1) {
    const half = into.length >> 1;
    readTexts(vector.subarray(0, 4 * half), valid, texts, into.subarray(0, half));
    return readTexts(vector.subarray(4 * half), valid?.subarray(half), texts, into.subarray(half));
  }
  // The copy starts with the vector itself, which holds the short texts.
  const size = vector.byteLength + PAGE * pages.length;
  const copy = size <= room.length ? room : new Uint8Array(size);
  new Int32Array(copy.buffer, 0, vector.length).set(vector);
  copyPages(pages, origin, copy.subarray(vector.byteLength));
  const places = new Map(pages.map((page, index) => [page, vector.byteLength + PAGE * index]));
  texts.number({ bytes: new DataView(copy.buffer), starts: startsOf(vector, lengths, origin, places), lengths }, into);
}

/** The page that a long text starts in. */
function pageOf(vector: Int32Array, row: number): number {
  return (vector[4 * row + 3]! >>> 0) * 2 ** (32 - PAGE_BITS) + (vector[4 * row + 2]! >>> PAGE_BITS);
}

/** Those that the long texts lie in, in order. */
function pagesOf(vector: Int32Array, lengths: Int32Array, origin: number): number[] {
  const pages = new Set<number>();
  for (let row = 0, last = NaN; row < lengths.length; row++) {
    if (lengths[row]! <= INLINE_BYTES) continue;
    const first = pageOf(vector, row) - origin;
    const more = ((vector[4 * row + 2]! & (PAGE - 1)) + lengths[row]! - 1) >>> PAGE_BITS;
    for (let page = 0; page <= more; page++) if (first + page !== last) pages.add((last = first + page));
  }
  return [...pages].sort((a, b) => a - b);
}

/** With one call for each run of neighbouring pages. */
function copyPages(pages: readonly number[], origin: number, into: Uint8Array): void {
  for (let first = 0, end = 1; first < pages.length; first = end++) {
    while (pages[end] === pages[end - 1]! + 1) end++;
    const pointer = BigUint64Array.of(BigInt(origin + pages[first]!) << BigInt(PAGE_BITS)).buffer;
    into.set(duckdb.get_data_from_pointer(pointer, 0, (end - first) * PAGE), first * PAGE);
  }
}

/** Where each text is in the copy. */
function startsOf(vector: Int32Array, lengths: Int32Array, origin: number, places: Map<number, number>): Int32Array {
  const starts = new Int32Array(lengths.length);
  for (let row = 0, last = NaN, place = 0; row < lengths.length; row++) {
    if (lengths[row]! <= INLINE_BYTES) {
      starts[row] = 16 * row + 4;
      continue;
    }
    const page = pageOf(vector, row) - origin;
    if (page !== last) place = places.get((last = page))!;
    starts[row] = place + (vector[4 * row + 2]! & (PAGE - 1));
  }
  return starts;
}
