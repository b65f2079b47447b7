import { withRoom } from './columns.js';

/** Numbers distinct strings of bytes from 0, and keeps one copy of each. */
export class Texts {
  count = 0;
  /** Each text in whole words, padded with zeros. */
  private words = new Int32Array(1024);
  /** For each text, its first word and its length in bytes. */
  private places = new Int32Array(256);
  private used = 0;
  /** An open hash table of pairs: a hash, and its text's number plus one. */
  private slots = new Int32Array(512);

  get byteLength(): number {
    return this.words.byteLength + this.places.byteLength + this.slots.byteLength;
  }

  numberOf(source: DataView, at: number, length: number): number {
    const { used } = this;
    const size = (length + 3) >> 2;
    const words = (this.words = withRoom(this.words, used + size + 1));
    const whole = length >> 2;
    let hash = length;
    for (let word = 0; word < size; word++) {
      let value = 0;
      if (word < whole) value = source.getInt32(at + 4 * word, true);
      else for (let byte = length - 1; byte >= 4 * whole; byte--) value = (value << 8) | source.getUint8(at + byte);
      words[used + word] = value;
      hash = mix(hash, value);
    }
    const { slots, places } = this;
    const mask = slots.length - 2;
    for (let slot = hash & mask; ; slot = (slot + 2) & mask) {
      const found = slots[slot + 1]! - 1;
      if (found < 0) return this.add(slot, hash, length);
      if (slots[slot] !== hash || places[2 * found + 1] !== length) continue;
      const first = places[2 * found]!;
      let word = 0;
      while (word < size && words[first + word] === words[used + word]) word++;
      if (word === size) return found;
    }
  }

  bytesOf(text: number): Uint8Array {
    return new Uint8Array(this.words.buffer, 4 * this.places[2 * text]!, this.places[2 * text + 1]);
  }

  lengthOf(text: number): number {
    return this.places[2 * text + 1]!;
  }

  /** Four of a text's bytes, with zeros past its end. */
  wordOf(text: number, word: number): number {
    return 4 * word < this.lengthOf(text) ? this.words[this.places[2 * text]! + word]! : 0;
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
    this.places = withRoom(this.places, 2 * this.count);
    this.places[2 * text] = this.used;
    this.places[2 * text + 1] = length;
    this.used += (length + 3) >> 2;
    this.slots[slot] = hash;
    this.slots[slot + 1] = this.count;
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

/** Hashes one more word. */
export function mix(hash: number, word: number): number {
  const stirred = Math.imul(hash ^ word, 0x9e3779b1);
  const spread = Math.imul(stirred ^ (stirred >>> 15), 0x85ebca6b);
  return spread ^ (spread >>> 13);
}
