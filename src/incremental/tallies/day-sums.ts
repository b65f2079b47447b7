import type { Days } from '../days.js';

/** For each day number, `count:hash` of its rows. The hash is a sum, so the tallies of two files add up. */
export type Tallies = Readonly<Record<string, string>>;

/** The key for rows whose time is NULL or infinite. */
export const UNDATED = 'undated';

export interface Tally {
  readonly count: number;
  readonly hash: bigint;
}

const NOTHING: Tally = { count: 0, hash: 0n };

export function tallyText({ count, hash }: Tally): string {
  return `${count}:${BigInt.asUintN(64, hash).toString(16)}`;
}

export function addTallies(some: Tallies, more: Tallies): Tallies {
  const sums = Object.keys(more).map((day) => [day, tallyText(sum(read(some[day]), read(more[day])))] as const);
  return { ...some, ...Object.fromEntries(sums) };
}

/** Tallies of any range of days, from running sums. */
export class DaySums {
  /** The days that have rows, in order. */
  readonly days: readonly number[];
  private readonly totalsBefore: Tally[] = [NOTHING];

  constructor(private readonly tallies: Tallies) {
    const dated = Object.keys(tallies).filter((day) => day !== UNDATED);
    this.days = dated.map(Number).sort((a, b) => a - b);
    for (const day of this.days) this.totalsBefore.push(sum(this.totalsBefore.at(-1) ?? NOTHING, read(tallies[day])));
  }

  hasRows({ first, last }: Days): boolean {
    return this.countBefore(last + 1) > this.countBefore(first);
  }

  /** Changes when the rows of these days do. An undated row may be anywhere, so it always counts. */
  digest({ first, last }: Days): string {
    const [from = NOTHING, to = NOTHING] = [first, Math.max(first, last + 1)].map(
      (day) => this.totalsBefore[this.countBefore(day)],
    );
    return tallyText(sum({ count: to.count - from.count, hash: to.hash - from.hash }, read(this.tallies[UNDATED])));
  }

  private countBefore(day: number): number {
    let [low, high] = [0, this.days.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.days[middle] ?? day) < day) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

function read(text: string | undefined): Tally {
  const [count = '0', hash = '0'] = text?.split(':') ?? [];
  return { count: Number(count), hash: BigInt(`0x${hash}`) };
}

function sum(a: Tally, b: Tally): Tally {
  return { count: a.count + b.count, hash: a.hash + b.hash };
}
