import { sharedArray, withRoom } from './arrays.js';

/** Distinct strings of bytes, numbered from 0. */
export interface Texts {
  readonly count: number;
  /** For each text in turn: its number, its length in bytes, and its bytes in whole words, padded with zeros. */
  readonly words: Int32Array;
  /** Where each text's bytes start in `words`. */
  readonly places: Int32Array;
}

export function lengthOf({ words, places }: Texts, text: number): number {
  return words[places[text]! - 1]!;
}

export function bytesOf(texts: Texts, text: number): Uint8Array {
  return new Uint8Array(texts.words.buffer, 4 * texts.places[text]!, lengthOf(texts, text));
}

/** Four of a text's bytes, with zeros past its end. */
export function wordOf(texts: Texts, text: number, word: number): number {
  return 4 * word < lengthOf(texts, text) ? texts.words[texts.places[text]! + word]! : 0;
}

export function compareTexts(texts: Texts, a: number, b: number): number {
  if (a === b) return 0;
  for (let word = 0; 4 * word < lengthOf(texts, a) && 4 * word < lengthOf(texts, b); word++) {
    const left = wordOf(texts, a, word);
    const right = wordOf(texts, b, word);
    if (left === right) continue;
    let shift = 0;
    while (((left ^ right) >>> shift) % 256 === 0) shift += 8;
    return ((left >>> shift) & 255) - ((right >>> shift) & 255);
  }
  return lengthOf(texts, a) - lengthOf(texts, b);
}

/** Some texts that lie in one buffer, each after at least four other bytes. The length -1 is a NULL. */
export interface RawTexts {
  readonly bytes: DataView;
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
}

/** Numbers texts as they come, and keeps one copy of each. */
export class TextTable implements Texts {
  count = 0;
  words = new Int32Array(1024);
  places = new Int32Array(256);
  private used = 0;
  /** An open hash table of pairs: a hash, and its text's place. */
  private slots: Int32Array = new Int32Array(512);

  get byteLength(): number {
    return this.words.byteLength + this.places.byteLength + this.slots.byteLength;
  }

  /** Each step is a loop of its own, in which the rows' misses of the cache overlap. That is several times as fast. */
  number(raw: RawTexts, numbers: Int32Array): void {
    const hashes = hashAll(raw);
    this.guess(hashes, numbers);
    const { bytes, starts, lengths } = raw;
    for (let row = 0; row < numbers.length; row++) {
      const length = lengths[row]!;
      const guessed = numbers[row]!;
      if (length < 0) numbers[row] = 0;
      else if (guessed > 0 && isAt(this.words, guessed, bytes, starts[row]!, length))
        numbers[row] = this.words[guessed - 2]!;
      else numbers[row] = this.find(hashes[row]!, bytes, starts[row]!, length);
    }
  }

  /** For each hash, the place of the text that is likely to have it, or 0. */
  private guess(hashes: Int32Array, places: Int32Array): void {
    const { slots, words } = this;
    const mask = slots.length - 2;
    for (let row = 0; row < hashes.length; row++) {
      const slot = hashes[row]! & mask;
      places[row] = slots[((slot + 2 * Number(slots[slot] !== hashes[row])) & mask) + 1]!;
    }
    // No length is negative. Reading it brings the text into the cache.
    for (let row = 0; row < hashes.length; row++) if (places[row]! > 0 && words[places[row]! - 1]! < 0) places[row] = 0;
  }

  private find(hash: number, bytes: DataView, start: number, length: number): number {
    const { slots, words } = this;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const place = slots[slot + 1]!;
      if (place === 0) return this.add(slot, hash, bytes, start, length);
      if (slots[slot] === hash && isAt(words, place, bytes, start, length)) return words[place - 2]!;
    }
  }

  private add(slot: number, hash: number, bytes: DataView, start: number, length: number): number {
    const text = this.count++;
    const place = this.used + 2;
    this.used = place + ((length + 3) >> 2);
    const words = (this.words = withRoom(this.words, this.used));
    words[place - 2] = text;
    words[place - 1] = length;
    for (let word = 0; word < length >> 2; word++) words[place + word] = bytes.getInt32(start + 4 * word, true);
    if (length & 3) words[this.used - 1] = lastBytes(bytes, start, length);
    this.places = withRoom(this.places, this.count);
    this.places[text] = place;
    this.slots[slot] = hash;
    this.slots[slot + 1] = place;
    if (4 * this.count > this.slots.length) this.grow();
    return text;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = sharedArray(Int32Array, 2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = old[from]! & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}

function hashAll({ bytes, starts, lengths }: RawTexts): Int32Array {
  const hashes = new Int32Array(lengths.length);
  for (let row = 0; row < hashes.length; row++) {
    const start = starts[row]!;
    const length = lengths[row]!;
    let hash = length;
    for (let at = start, last = start + length - 4; at <= last; at += 4) {
      hash = Math.imul(hash ^ bytes.getInt32(at, true), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    hashes[row] = mix(hash, length > 0 && length & 3 ? lastBytes(bytes, start, length) : 0);
  }
  return hashes;
}

/** Whether a text is the one at some place. */
function isAt(words: Int32Array, place: number, bytes: DataView, start: number, length: number): boolean {
  if (words[place - 1] !== length) return false;
  const whole = length >> 2;
  for (let word = 0; word < whole; word++)
    if (words[place + word] !== bytes.getInt32(start + 4 * word, true)) return false;
  return (length & 3) === 0 || words[place + whole] === lastBytes(bytes, start, length);
}

/** Those after a text's last whole word, of which there must be some. */
function lastBytes(bytes: DataView, start: number, length: number): number {
  return bytes.getInt32(start + length - 4, true) >>> (32 - 8 * (length & 3));
}

/** Hashes one more word. */
export function mix(hash: number, word: number): number {
  const stirred = Math.imul(hash ^ word, 0x9e3779b1);
  const spread = Math.imul(stirred ^ (stirred >>> 15), 0x85ebca6b);
  return spread ^ (spread >>> 13);
}
