import type { SharedAnchor } from '../resolve/model.js';
import { eventSetsOf } from '../resolve/parts.js';
import { completenessTerms, statedCompleteness } from './completeness.js';
import type { Days } from './days.js';
import { digestOf } from './digest.js';
import type { Ledger } from './folder/ledger.js';
import type { Manifest } from './folder/manifest.js';
import { nameOfDay } from './folder/partition-files.js';
import type { Job } from './job.js';
import type { Schedule } from './schedules/schedule.js';
import { DaySums } from './survey/day-sums.js';
import { type Survey, surveyEvents } from './survey/survey.js';
import { typesUsed } from './survey/tally-queries.js';

/** A kill loses one query's work at most. Smaller queries would read the days before their first anchor more often. */
const MOST_PARTITIONS_IN_A_QUERY = 64;

/** One query. */
export interface Batch {
  readonly anchor: SharedAnchor;
  readonly days?: Days;
  /** The partitions that it settles even if it finds no rows for them. */
  readonly names: readonly string[];
  readonly digestOf: (name: string) => string | null;
}

/** What a run has to do. */
export interface Work {
  readonly fresh: readonly string[];
  readonly batches: readonly Batch[];
  readonly events: Survey[];
}

interface Planned {
  readonly name: string;
  readonly day: number;
  readonly digest: string;
}

/** Computes each stretch of partitions whose digest is not the one in the manifest. */
export async function partialWork(
  job: Job,
  schedule: Schedule,
  ledger: Ledger,
  earlier: Manifest | undefined,
): Promise<Work> {
  const { step } = job.layout;
  const events = await surveyEvents(job, schedule.roster, earlier);
  const sums = eventSetsOf(step).map((set, index) => ({
    set,
    events: new DaySums(events[index]?.days ?? {}),
    arrivals: new DaySums(events[index]?.arrivals ?? {}),
  }));
  const types = eventSetsOf(step).map((set) => typesUsed(step, set));
  const completeness = await completenessTerms(job);
  const fresh: string[] = [];
  const stretches: Planned[][] = [[]];
  for (const { day, terms } of schedule.partitions(sums)) {
    const [name, digest] = [
      nameOfDay(job.partitionColumn, day),
      digestOf([job.basis, types, terms, ...completeness(day)]),
    ];
    const isFresh = ledger.has(name, digest);
    if (isFresh || stretches.at(-1)?.length === MOST_PARTITIONS_IN_A_QUERY) stretches.push([]);
    if (isFresh) fresh.push(name);
    else stretches.at(-1)?.push({ name, day, digest });
  }
  const batches = stretches.flatMap((stretch): Batch[] => {
    const [first, last] = [stretch[0], stretch.at(-1)];
    if (!first || !last) return [];
    const days = { first: first.day, last: last.day };
    const digests = new Map(stretch.map(({ name, digest }) => [name, digest]));
    return [
      {
        anchor: schedule.narrowed(days, sums),
        days,
        names: [...digests.keys()],
        digestOf: (name) => digests.get(name) ?? null,
      },
    ];
  });
  return { fresh, batches, events };
}

/** Computes everything in one query, unless no file has changed since that was last done. */
export function wholeWork(
  job: Job,
  { anchor }: Schedule,
  ledger: Ledger,
  earlier: Manifest | undefined,
  volatile: boolean,
): Work {
  const byClock = job.layout.step.horizons.some(({ completeUntil }) => completeUntil?.kind === 'today');
  const repeatable = !volatile && !byClock && Object.values(job.inputs).every(({ files }) => files);
  const digest = digestOf([
    job.basis,
    job.inputs,
    anchor.kind === 'asOf' ? anchor.times : [anchor.from, anchor.to],
    ...statedCompleteness([job.layout.step]),
  ]);
  const names = Object.keys(earlier?.partitions ?? {});
  if (earlier?.complete && names.length > 0 && names.every((name) => ledger.has(name, digest))) {
    return { fresh: names, batches: [], events: [] };
  }
  return { fresh: [], batches: [{ anchor, names: [], digestOf: () => (repeatable ? digest : null) }], events: [] };
}
