import fc from 'fast-check';
import { range } from '../../reference/values.js';

/** Draws from fast-check one value at a time, since most of a case depends on what was drawn before. */
export class Dice {
  constructor(private readonly draw: fc.GeneratorValue) {}

  /** In [0, 1). */
  fraction(): number {
    return this.draw(fc.nat) / 2 ** 31;
  }

  integer(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  pick<const Item>(items: readonly Item[]): Item {
    return items[this.integer(0, items.length - 1)] as Item;
  }

  /** To be spread into a spec: the settings, or nothing. */
  sometimes<const Settings>(probability: number, settings: Settings): Settings | undefined {
    return this.chance(probability) ? settings : undefined;
  }

  several<Item>(min: number, max: number, make: (index: number) => Item): Item[] {
    return range(this.integer(min, max)).map(make);
  }

  /** Between one and `max` different items. */
  some<Item>(items: readonly Item[], max: number): Item[] {
    return [...new Set(this.several(1, max, () => this.pick(items)))];
  }

  shuffle<Item>(items: Item[]): Item[] {
    const keyed = items.map((item) => ({ item, key: this.fraction() }));
    return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
  }
}

export function arbitrary<Drawn>(make: (dice: Dice) => Drawn): fc.Arbitrary<Drawn> {
  return fc.noBias(fc.noShrink(fc.gen())).map((draw) => make(new Dice(draw)));
}
