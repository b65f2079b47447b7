import { withRoom } from './columns.js';

/** Numbers distinct strings of bytes from 0, and keeps one copy of each. */
export class Texts {
  count = 0;
  /** For each text in turn: its number, its length in bytes, and its bytes in whole words, padded with zeros. */
  private words = new Int32Array(1024);
  /** Where each text's bytes start in `words`. */
  private places = new Int32Array(256);
  private used = 0;
  /** An open hash table of pairs: a hash, and its text's place. */
  private slots = new Int32Array(512);

  get byteLength(): number {
    return this.words.byteLength + this.places.byteLength + this.slots.byteLength;
  }

  /** `source` must have four bytes before the text's end, as it does with a length before a short text. */
  numberOf(source: DataView, at: number, length: number): number {
    const place = this.used + 2;
    const size = (length + 3) >> 2;
    if (place + size > this.words.length) this.words = withRoom(this.words, place + size);
    const { words, slots } = this;
    let hash = length;
    for (let word = 0, whole = length >> 2; word < size; word++) {
      const value = word < whole ? source.getInt32(at + 4 * word, true) : lastBytes(source, at + length, length & 3);
      words[place + word] = value;
      hash = mix(hash, value);
    }
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const found = slots[slot + 1]!;
      if (found === 0) return this.add(slot, hash, length);
      if (slots[slot] !== hash || words[found - 1] !== length) continue;
      let word = 0;
      while (word < size && words[found + word] === words[place + word]) word++;
      if (word === size) return words[found - 2]!;
    }
  }

  bytesOf(text: number): Uint8Array {
    return new Uint8Array(this.words.buffer, 4 * this.places[text]!, this.lengthOf(text));
  }

  lengthOf(text: number): number {
    return this.words[this.places[text]! - 1]!;
  }

  /** Four of a text's bytes, with zeros past its end. */
  wordOf(text: number, word: number): number {
    return 4 * word < this.lengthOf(text) ? this.words[this.places[text]! + word]! : 0;
  }

  compare(a: number, b: number): number {
    if (a === b) return 0;
    for (let word = 0; 4 * word < this.lengthOf(a) && 4 * word < this.lengthOf(b); word++) {
      const left = this.wordOf(a, word);
      const right = this.wordOf(b, word);
      if (left === right) continue;
      let shift = 0;
      while (((left ^ right) >>> shift) % 256 === 0) shift += 8;
      return ((left >>> shift) & 255) - ((right >>> shift) & 255);
    }
    return this.lengthOf(a) - this.lengthOf(b);
  }

  private add(slot: number, hash: number, length: number): number {
    const text = this.count++;
    const place = this.used + 2;
    this.places = withRoom(this.places, this.count);
    this.places[text] = place;
    this.words[place - 2] = text;
    this.words[place - 1] = length;
    this.used = place + ((length + 3) >> 2);
    this.slots[slot] = hash;
    this.slots[slot + 1] = place;
    if (4 * this.count > this.slots.length) this.grow();
    return text;
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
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

function lastBytes(source: DataView, end: number, count: number): number {
  return source.getInt32(end - 4, true) >>> (32 - 8 * count);
}

/** Hashes one more word. */
export function mix(hash: number, word: number): number {
  const stirred = Math.imul(hash ^ word, 0x9e3779b1);
  const spread = Math.imul(stirred ^ (stirred >>> 15), 0x85ebca6b);
  return spread ^ (spread >>> 13);
}
