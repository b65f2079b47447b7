import type { EventSet, Model, Step } from '../../resolve/model.js';
import { eventSetsOf, lookupsOf } from '../../resolve/parts.js';
import { inspectSource } from '../../sources/inspect.js';
import { digestOf } from '../digest.js';
import type { Backfill } from '../context.js';
import { addTallies, type Tallies } from './day-sums.js';
import { addedFiles, namerIn, readerDigest, type SourceStates } from '../stamps.js';
import { type EntityListing, stepsGiving, tallyArrivals, tallyEvents, typesUsed } from './queries.js';

/** What the events of one set were on each day. */
export interface SetTallies {
  /** A digest of how the tallies were made. They are carried over only while it stays the same. */
  readonly method: string;
  readonly days: Tallies;
  readonly arrivals: Tallies;
}

export interface EarlierTallies {
  readonly inputs: SourceStates;
  readonly events: readonly SetTallies[];
}

/** Tallies each set's events, and reads no file again that `before` accounts for. */
export async function tallySets(
  backfill: Backfill,
  listing: EntityListing | undefined,
  before?: EarlierTallies,
): Promise<SetTallies[]> {
  const tallies: SetTallies[] = [];
  for (const [index, set] of eventSetsOf(backfill.layout.step).entries()) {
    const method = digestOf([backfill.basis, listing, typesUsed(backfill.layout.step, set)]);
    const earlier = before?.events[index];
    tallies.push(
      await tallySet(backfill, set, method, listing, earlier?.method === method ? earlier : undefined, before?.inputs),
    );
  }
  return tallies;
}

async function tallySet(
  backfill: Backfill,
  set: EventSet,
  method: string,
  listing: EntityListing | undefined,
  earlier: SetTallies | undefined,
  earlierStates: SourceStates = {},
): Promise<SetTallies> {
  const { session, model, layout, inputs } = backfill;
  const rows = { ...model, steps: stepsGiving(set, model.steps.slice(0, layout.index)) };
  const ids = set.input.source ? [set.input.source.request.id] : Object.keys(inputs);
  const lookups = rows.steps.flatMap(lookupsOf).flatMap(({ input }) => input.source?.request.id ?? []);
  const isUnchanged = (id: string): boolean => addedFiles(earlierStates[id], inputs[id])?.length === 0;
  if (earlier && [...ids, ...lookups].every(isUnchanged)) return earlier;
  const newRows =
    earlier && lookups.every(isUnchanged) ? await rowsOfAddedFiles(backfill, rows, earlierStates) : undefined;
  const days = await tallyEvents(session, newRows ?? rows, layout.step, set);
  return {
    method,
    days: earlier && newRows ? addTallies(earlier.days, days) : days,
    arrivals: listing ? await tallyArrivals(session, rows, layout.step.zone, set, listing) : {},
  };
}

/** The same steps over just the new files, where files were only added and each row stands alone. */
async function rowsOfAddedFiles(
  backfill: Backfill,
  rows: Model,
  earlierStates: SourceStates,
): Promise<Model | undefined> {
  const [first, ...rest] = rows.steps;
  const request = first?.input.source?.request;
  if (!first || request?.source.kind !== 'files' || rows.steps.some(({ body }) => body.kind !== 'plain'))
    return undefined;
  const whole = backfill.sources.get(request.id);
  const added = addedFiles(earlierStates[request.id], backfill.inputs[request.id]);
  // How text is read is detected from all the files together.
  if (
    !added?.length ||
    (whole?.format !== 'parquet' && !whole?.table) ||
    whole.needsConversion ||
    whole.relation?.kind !== 'from'
  )
    return undefined;
  const [nameOf, names] = [namerIn(backfill.folder), new Set(added)];
  const paths = whole.files.filter((file) => names.has(nameOf(file)));
  const bound = await inspectSource(
    backfill.session,
    { ...request, source: { ...request.source, paths } },
    { convert: true },
  );
  if (readerDigest(bound) !== readerDigest(whole)) return undefined;
  const narrowed: Step = { ...first, input: { ...first.input, source: { request, bound } } };
  return { ...rows, steps: [narrowed, ...rest] };
}
