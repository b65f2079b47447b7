import type { SharedAnchor } from '../resolve/model.js';
import { eventSetsOf } from '../resolve/parts.js';
import { completenessTerms } from './completeness.js';
import type { Days } from './days.js';
import { digestOf, statedCompleteness } from './digest.js';
import type { FolderWriter } from './folder/writer.js';
import type { Manifest } from './folder/manifest.js';
import { nameOfDay } from './folder/partition-files.js';
import type { Backfill } from './context.js';
import type { Schedule } from './schedules/schedule.js';
import { DaySums } from './tallies/day-sums.js';
import { lookupTerms } from './tallies/lookups.js';
import { type SetTallies, tallySets } from './tallies/tally-sets.js';
import { typesUsed } from './tallies/queries.js';

/** A kill loses one query's work at most. Smaller queries would read the days before their first anchor more often. */
const MOST_PARTITIONS_IN_A_QUERY = 64;

/** One query. */
export interface Batch {
  readonly anchor: SharedAnchor;
  readonly days?: Days;
  /** The partitions that it replaces even if it finds no rows for them. */
  readonly names: readonly string[];
  readonly digestOf: (name: string) => string | null;
}

/** What a run has to do. */
export interface Work {
  readonly current: readonly string[];
  readonly batches: readonly Batch[];
  readonly events: SetTallies[];
}

interface Planned {
  readonly name: string;
  readonly day: number;
  readonly digest: string;
}

/** Computes each range of partitions whose digest is not the one in the manifest. */
export async function planPartialWork(
  backfill: Backfill,
  schedule: Schedule,
  writer: FolderWriter,
  earlier: Manifest | undefined,
): Promise<Work> {
  const { step } = backfill.layout;
  const events = await tallySets(backfill, schedule.listing, earlier);
  const sums = eventSetsOf(step).map((set, index) => ({
    set,
    events: new DaySums(events[index]?.days ?? {}),
    arrivals: new DaySums(events[index]?.arrivals ?? {}),
  }));
  const types = eventSetsOf(step).map((set) => typesUsed(step, set));
  const completeness = await completenessTerms(backfill);
  const lookups = await lookupTerms(backfill);
  const current: string[] = [];
  const ranges: Planned[][] = [[]];
  for (const { day, dependencies } of schedule.partitions(sums)) {
    const [name, digest] = [
      nameOfDay(backfill.partitionColumn, day),
      digestOf([backfill.basis, types, dependencies, ...completeness(day), ...lookups(day)]),
    ];
    const isCurrent = writer.has(name, digest);
    if (isCurrent || ranges.at(-1)?.length === MOST_PARTITIONS_IN_A_QUERY) ranges.push([]);
    if (isCurrent) current.push(name);
    else ranges.at(-1)?.push({ name, day, digest });
  }
  const batches = ranges.flatMap((range): Batch[] => {
    const [first, last] = [range[0], range.at(-1)];
    if (!first || !last) return [];
    const days = { first: first.day, last: last.day };
    const digests = new Map(range.map(({ name, digest }) => [name, digest]));
    return [
      {
        anchor: schedule.narrowed(days, sums),
        days,
        names: [...digests.keys()],
        digestOf: (name) => digests.get(name) ?? null,
      },
    ];
  });
  return { current, batches, events };
}

/** Computes everything in one query, unless no file has changed since that was last done. */
export function planWholeWork(
  backfill: Backfill,
  { anchor }: Schedule,
  writer: FolderWriter,
  earlier: Manifest | undefined,
  volatile: boolean,
): Work {
  const byClock = backfill.layout.step.horizons.some(({ completeUntil }) => completeUntil?.kind === 'today');
  const repeatable = !volatile && !byClock && Object.values(backfill.inputs).every(({ files }) => files);
  const digest = digestOf([
    backfill.basis,
    backfill.inputs,
    anchor.kind === 'asOf' ? anchor.times : [anchor.from, anchor.to],
    ...statedCompleteness([backfill.layout.step]),
  ]);
  const names = Object.keys(earlier?.partitions ?? {});
  if (earlier?.complete && names.length > 0 && names.every((name) => writer.has(name, digest))) {
    return { current: names, batches: [], events: [] };
  }
  return { current: [], batches: [{ anchor, names: [], digestOf: () => (repeatable ? digest : null) }], events: [] };
}
