import { firstAtLeast } from './arrays.js';

/** A reducer that needs the window's values themselves. They come and go one at a time, in any order. */
export interface Multiset {
  add(value: number): void;
  /** The value must have been added. */
  remove(value: number): void;
  /** The result, where there is at least one value. */
  read(): number;
}

/** The number of distinct codes, which are whole numbers below `codes`. */
export class DistinctCount implements Multiset {
  protected readonly counts: Int32Array;
  protected distinct = 0;

  constructor(codes: number) {
    this.counts = new Int32Array(codes);
  }

  add(code: number): void {
    if (this.counts[code]!++ === 0) this.distinct++;
  }

  remove(code: number): void {
    if (--this.counts[code]! === 0) this.distinct--;
  }

  read(): number {
    return this.distinct;
  }
}

/** Hands `keep` the codes that are present and every code's count, and gives what that returns. */
export class Frequencies extends DistinctCount {
  private readonly present: Int32Array;
  private readonly places: Int32Array;

  constructor(
    codes: number,
    private readonly keep: (present: Int32Array, counts: Int32Array) => number,
  ) {
    super(codes);
    this.present = new Int32Array(codes);
    this.places = new Int32Array(codes);
  }

  override add(code: number): void {
    if (this.counts[code] === 0) this.place(code, this.distinct);
    super.add(code);
  }

  override remove(code: number): void {
    super.remove(code);
    if (this.counts[code] === 0) this.place(this.present[this.distinct]!, this.places[code]!);
  }

  override read(): number {
    return this.keep(this.present.subarray(0, this.distinct), this.counts);
  }

  private place(code: number, at: number): void {
    this.present[at] = code;
    this.places[code] = at;
  }
}

/** The most frequent code, with ties to the greater. A tournament tree keeps the winner. */
export class Mode implements Multiset {
  private readonly counts: Int32Array;
  private readonly winners: Int32Array;

  constructor(private readonly codes: number) {
    this.counts = new Int32Array(codes);
    this.winners = new Int32Array(2 * codes);
    for (let node = 2 * codes - 1; node > 0; node--) this.winners[node] = node < codes ? this.play(node) : node - codes;
  }

  add(code: number): void {
    this.counts[code]!++;
    this.replay(code);
  }

  remove(code: number): void {
    this.counts[code]!--;
    this.replay(code);
  }

  read(): number {
    return this.winners[1]!;
  }

  private play(node: number): number {
    const a = this.winners[2 * node]!;
    const b = this.winners[2 * node + 1]!;
    return (this.counts[a]! - this.counts[b]! || a - b) > 0 ? a : b;
  }

  private replay(code: number): void {
    for (let node = (this.codes + code) >> 1; node > 0; node >>= 1) {
      const winner = this.play(node);
      if (winner !== code && winner === this.winners[node]) return;
      this.winners[node] = winner;
    }
  }
}

const TERMS = Float64Array.from({ length: 1024 }, (_, count) => count && count * Math.log2(count));

/** In bits. Each term n·log2(n) is added in two parts that are exact in a double, so taking it out leaves no trace. */
export class Entropy extends DistinctCount {
  private total = 0;
  private coarse = 0;
  private fine = 0;

  override add(code: number): void {
    this.change(this.counts[code]!, 1);
    super.add(code);
  }

  override remove(code: number): void {
    this.change(this.counts[code]!, -1);
    super.remove(code);
  }

  override read(): number {
    return this.distinct === 1 ? 0 : Math.log2(this.total) - (this.coarse + this.fine) / this.total;
  }

  private change(count: number, by: number): void {
    this.total += by;
    this.addTerm(count, -1);
    this.addTerm(count + by, 1);
  }

  private addTerm(count: number, sign: number): void {
    const term = count < TERMS.length ? TERMS[count]! : count * Math.log2(count);
    const coarse = Math.floor(term * 2 ** 16) / 2 ** 16;
    this.coarse += sign * coarse;
    this.fine += sign * (term - coarse);
  }
}

const BLOCK = 1024;

/** An interpolated quantile, or NaN if any value is. The values are kept in order, in blocks so that few have to move. */
export class Quantile implements Multiset {
  private readonly blocks = [{ values: new Float64Array(BLOCK), size: 0 }];
  private size = 0;
  private nans = 0;

  constructor(private readonly fraction: number) {}

  add(value: number): void {
    if (value !== value) return void this.nans++;
    const index = this.blockFor(value);
    const block = this.blocks[index]!;
    const at = firstAtLeast(block.values, 0, block.size, value);
    block.values.copyWithin(at + 1, at, block.size++);
    block.values[at] = value;
    this.size++;
    if (block.size < BLOCK) return;
    block.size = BLOCK / 2;
    this.blocks.splice(index + 1, 0, { values: block.values.slice().copyWithin(0, block.size), size: block.size });
  }

  remove(value: number): void {
    if (value !== value) return void this.nans--;
    const index = this.blockFor(value);
    const block = this.blocks[index]!;
    const at = firstAtLeast(block.values, 0, block.size, value);
    block.values.copyWithin(at, at + 1, block.size--);
    this.size--;
    if (block.size === 0 && this.blocks.length > 1) this.blocks.splice(index, 1);
  }

  read(): number {
    if (this.nans > 0) return NaN;
    const rank = (this.size - 1) * this.fraction;
    const share = rank - Math.floor(rank);
    const below = this.valueAt(Math.floor(rank));
    const above = share === 0 ? below : this.valueAt(Math.ceil(rank));
    return below === above ? below : below * (1 - share) + above * share;
  }

  /** The first block that reaches the value, or else the last. */
  private blockFor(value: number): number {
    let low = 0;
    for (let high = this.blocks.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      const { values, size } = this.blocks[middle]!;
      if (values[size - 1]! < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private valueAt(rank: number): number {
    for (const { values, size } of this.blocks) {
      if (rank < size) return values[rank]!;
      rank -= size;
    }
    return NaN;
  }
}
