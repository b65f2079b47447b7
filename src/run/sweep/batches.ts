import type { Session } from '../../engines/duckdb/session.js';
import { quoteName } from '../../sql/dialects/duckdb/quoting.js';
import { Declined } from './channel.js';
import type { Side } from './sides.js';

/** Some of the entities. */
export interface Batch {
  /** Keeps their rows of either side. Missing for the one batch that has them all. */
  readonly condition?: string;
  /** At most how many events they have, or 0 if that is not known. */
  readonly events: number;
}

/** Entities are hashed into this many parts, and a batch is some of those. */
const PARTS = 1024;
/** The rest of the memory is for texts and for listed rows. */
const FILL = 0.75;

/** Packs the entities into batches that fit in memory. The first side is the events. */
export async function packBatches(
  session: Session,
  keys: readonly string[],
  sides: readonly Side[],
  available: number,
): Promise<Batch[]> {
  const partOf = `hash(${keys.map(quoteName).join(', ') || '0'}) % ${PARTS}`;
  const parts = Array.from({ length: PARTS }, (_, part) => ({ part, events: 0, bytes: 0 }));
  for (const side of sides) {
    const counts = await session.query(`SELECT ${partOf} AS part, count(*) AS count FROM (${side.sql}) GROUP BY ALL`);
    for (const { part, count } of counts) {
      const size = parts[Number(part)]!;
      size.bytes += Number(count) * side.bytes;
      if (side === sides[0]) size.events = Number(count);
    }
  }
  const batches: { parts: number[]; events: number; bytes: number }[] = [];
  for (const { part, events, bytes } of parts.sort((a, b) => b.bytes - a.bytes)) {
    if (bytes > available) throw new Declined("one entity's events do not fit in its memory");
    const last = batches.at(-1);
    if (!last || (bytes > 0 && last.bytes + bytes > FILL * available)) batches.push({ parts: [], events: 0, bytes: 0 });
    const batch = batches.at(-1)!;
    batch.parts.push(part);
    batch.events += events;
    batch.bytes += bytes;
  }
  return batches.map(({ parts: own, events }) => ({ condition: `${partOf} IN (${own.join(', ')})`, events }));
}
