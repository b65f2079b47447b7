import type { EventSet, Model, Step } from '../../resolve/model.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { inspectSource } from '../../sources/inspect.js';
import { digestOf } from '../digest.js';
import type { Job } from '../job.js';
import { addTallies, type Tallies } from './day-sums.js';
import { addedFiles, namerIn, readingOf, type SeenSources } from './stamps.js';
import { type Roster, stepsGiving, tallyArrivals, tallyEvents, typesUsed } from './tally-queries.js';

/** What the events of one set were on each day. */
export interface Survey {
  /** A digest of how the tallies were made. They are carried over only while it stays the same. */
  readonly method: string;
  readonly days: Tallies;
  readonly arrivals: Tallies;
}

export interface Surveyed {
  readonly inputs: SeenSources;
  readonly events: readonly Survey[];
}

/** Tallies each set's events, and reads no file again that `before` accounts for. */
export async function surveyEvents(job: Job, roster: Roster | undefined, before?: Surveyed): Promise<Survey[]> {
  const surveys: Survey[] = [];
  for (const [index, set] of eventSetsOf(job.layout.step).entries()) {
    const method = digestOf([job.basis, roster, typesUsed(job.layout.step, set)]);
    const earlier = before?.events[index];
    surveys.push(
      await surveySet(job, set, method, roster, earlier?.method === method ? earlier : undefined, before?.inputs),
    );
  }
  return surveys;
}

async function surveySet(
  job: Job,
  set: EventSet,
  method: string,
  roster: Roster | undefined,
  earlier: Survey | undefined,
  seenBefore: SeenSources = {},
): Promise<Survey> {
  const { session, model, layout, inputs } = job;
  const rows = { ...model, steps: stepsGiving(set, model.steps.slice(0, layout.index)) };
  const ids = set.input.source ? [set.input.source.request.id] : Object.keys(inputs);
  if (earlier && ids.every((id) => addedFiles(seenBefore[id], inputs[id])?.length === 0)) return earlier;
  const newRows = earlier && (await rowsOfAddedFiles(job, rows, seenBefore));
  const days = await tallyEvents(session, newRows ?? rows, layout.step, set);
  return {
    method,
    days: newRows ? addTallies(earlier.days, days) : days,
    arrivals: roster ? await tallyArrivals(session, rows, layout.step.zone, set, roster) : {},
  };
}

/** The same steps over just the new files, where files were only added and each row stands alone. */
async function rowsOfAddedFiles(job: Job, rows: Model, seenBefore: SeenSources): Promise<Model | undefined> {
  const [first, ...rest] = rows.steps;
  const request = first?.input.source?.request;
  if (!first || request?.source.kind !== 'files' || rows.steps.some(({ body }) => body.kind !== 'plain'))
    return undefined;
  const whole = job.sources.get(request.id);
  const added = addedFiles(seenBefore[request.id], job.inputs[request.id]);
  // How text is read is detected from all the files together.
  if (!added?.length || whole?.format !== 'parquet' || whole.relation?.kind !== 'from') return undefined;
  const [nameOf, names] = [namerIn(job.folder), new Set(added)];
  const paths = whole.files.filter((file) => names.has(nameOf(file)));
  const bound = await inspectSource(
    job.session,
    { ...request, source: { ...request.source, paths } },
    { convert: true },
  );
  if (readingOf(bound) !== readingOf(whole)) return undefined;
  const narrowed: Step = { ...first, input: { ...first.input, source: { request, bound } } };
  return { ...rows, steps: [narrowed, ...rest] };
}
