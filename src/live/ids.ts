import { HOUR } from '../time/units.js';

/** The ids of the rows that are held, each with its row's number. They are forgotten by the hour of their events. */
export class Ids {
  /** One Map takes no more than 2^24 entries. */
  private readonly shards = Array.from({ length: 64 }, () => new Map<string, number>());
  private readonly byHour = new Map<number, string[]>();

  get size(): number {
    return this.shards.reduce((sum, shard) => sum + shard.size, 0);
  }

  rowOf(id: string): number | undefined {
    return this.shardOf(id).get(id);
  }

  hold(id: string, row: number, time: number): void {
    if (this.shardOf(id).has(id)) return;
    this.shardOf(id).set(id, row);
    const hour = Math.floor(time / HOUR);
    const ids = this.byHour.get(hour);
    if (ids) ids.push(id);
    else this.byHour.set(hour, [id]);
  }

  /** Forgets the ids from before some time, but for some that are spared. */
  evict(before: number, spared: ReadonlySet<unknown>): void {
    for (const [hour, ids] of this.byHour) {
      if ((hour + 1) * HOUR > before) continue;
      for (const id of ids) if (!spared.has(id)) this.shardOf(id).delete(id);
      const left = ids.filter((id) => spared.has(id));
      if (left.length > 0) this.byHour.set(hour, left);
      else this.byHour.delete(hour);
    }
  }

  private shardOf(id: string): Map<string, number> {
    const hash = id.charCodeAt(id.length - 1) * 10 + id.charCodeAt(id.length >> 1);
    return this.shards[hash & (this.shards.length - 1)] as Map<string, number>;
  }
}
