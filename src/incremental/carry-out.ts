import type { Heading, Ledger } from './folder/ledger.js';
import { MANIFEST_VERSION } from './folder/manifest.js';
import type { Job } from './job.js';
import type { Schedule } from './schedules/schedule.js';
import { stage } from './stage.js';
import { isAltered } from './survey/stamps.js';
import type { Work } from './work.js';

export interface Outcome {
  readonly computed: string[];
  /** Whether an input file was rewritten or removed under the run. */
  readonly disturbed: boolean;
}

/** Nothing in the folder changes until the first query has succeeded. */
export async function carryOut(
  job: Job,
  { times }: Schedule,
  work: Work,
  ledger: Ledger,
  drafts: string,
): Promise<Outcome> {
  const { inputs, sources } = job;
  const computed: string[] = [];
  let disturbed = false;
  const heading = (): Heading => ({
    version: MANIFEST_VERSION,
    spec: job.fingerprint,
    times: times && [...times],
    inputs,
    events: disturbed ? [] : work.events,
  });
  const planned = work.batches.flatMap(({ names }) => names);
  for (const batch of work.batches) {
    const staged = await stage(job, drafts, batch.anchor, batch.days);
    const found = staged.map(({ name }) => name);
    const empty = batch.names.filter((name) => !found.includes(name)).map((name) => ({ name, rows: 0 }));
    disturbed ||= isAltered(sources);
    ledger.open(heading(), work.fresh, [...planned, ...found]);
    for (const draft of [...staged, ...empty]) ledger.place(draft, disturbed ? null : batch.digestOf(draft.name));
    if (batch !== work.batches.at(-1)) ledger.save(heading(), false);
    computed.push(...new Set([...batch.names, ...found]));
  }
  if (work.batches.length === 0) disturbed = isAltered(sources);
  ledger.open(heading(), work.fresh, []);
  ledger.save(heading(), !disturbed);
  return { computed, disturbed };
}
