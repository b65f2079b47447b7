type Items = Uint8Array | Int32Array | Float64Array;

interface ItemsType<Made extends Items> {
  new (buffer: SharedArrayBuffer): Items;
  readonly prototype: Made;
  readonly BYTES_PER_ELEMENT: number;
}

/** Shared memory never prompts a garbage collection. A buffer of its size does, and costs nothing while unwritten. */
const ballast = new WeakMap<SharedArrayBuffer, ArrayBuffer>();

/** An array that every thread sees and may write. */
export function sharedArray<Made extends Items>(Type: ItemsType<Made>, length: number): Made {
  const buffer = new SharedArrayBuffer(length * Type.BYTES_PER_ELEMENT);
  ballast.set(buffer, new ArrayBuffer(buffer.byteLength));
  return new Type(buffer) as Made;
}

export function toDoubles(numbers: ArrayLike<number>): Float64Array {
  const doubles = sharedArray(Float64Array, numbers.length);
  doubles.set(numbers);
  return doubles;
}

/** The same array, or a longer copy if it has fewer than `length` items. */
export function withRoom<Made extends Items>(items: Made, length: number): Made {
  if (length <= items.length) return items;
  const longer = sharedArray(items.constructor as ItemsType<Made>, Math.max(length, 2 * items.length));
  longer.set(items);
  return longer;
}

/** The numbers from one up to another. */
export function range(from: number, to: number): Int32Array {
  const numbers = new Int32Array(to - from);
  for (let at = 0; at < numbers.length; at++) numbers[at] = from + at;
  return numbers;
}

/** The numbers at some rows, in that order. */
export function gather(
  numbers: Float64Array,
  rows: Int32Array,
  gathered: Float64Array = new Float64Array(rows.length),
): Float64Array {
  let at = 0;
  // With four reads before their writes, the processor waits for all four at once.
  for (const end = rows.length - 3; at < end; at += 4) {
    const a = numbers[rows[at]!]!;
    const b = numbers[rows[at + 1]!]!;
    const c = numbers[rows[at + 2]!]!;
    const d = numbers[rows[at + 3]!]!;
    gathered[at] = a;
    gathered[at + 1] = b;
    gathered[at + 2] = c;
    gathered[at + 3] = d;
  }
  for (; at < rows.length; at++) gathered[at] = numbers[rows[at]!]!;
  return gathered;
}

/** The words at some rows, in that order. */
export function gatherWords(
  { words, width }: { readonly words: Int32Array; readonly width: number },
  rows: Int32Array,
  gathered: Int32Array = new Int32Array(rows.length * width),
): Int32Array {
  if (width === 2) {
    for (let at = 0; at < rows.length; at++) {
      const low = words[2 * rows[at]!]!;
      const high = words[2 * rows[at]! + 1]!;
      gathered[2 * at] = low;
      gathered[2 * at + 1] = high;
    }
  } else {
    for (let word = 0; word < width; word++)
      for (let at = 0; at < rows.length; at++) gathered[at * width + word] = words[rows[at]! * width + word]!;
  }
  return gathered;
}

/** Where a value belongs in a sorted stretch, before any that equal it. */
export function firstAtLeast<Value>(sorted: ArrayLike<Value>, from: number, to: number, value: Value): number {
  while (from < to) {
    const middle = (from + to) >>> 1;
    if (sorted[middle]! < value) from = middle + 1;
    else to = middle;
  }
  return from;
}
