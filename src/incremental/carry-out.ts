import type { Heading, Ledger } from './folder/ledger.js';
import { MANIFEST_VERSION } from './folder/manifest.js';
import type { Job } from './job.js';
import type { Schedule } from './schedules/schedule.js';
import { stage } from './stage.js';
import { changeSince } from './survey/stamps.js';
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
  const { folder, inputs, requests } = job;
  const computed: string[] = [];
  let change: ReturnType<typeof changeSince> = 'none';
  // A glob may have let in files that `inputs` does not list, and then the tallies cannot be added to.
  const heading = (): Heading => ({
    version: MANIFEST_VERSION,
    spec: job.fingerprint,
    times: times && [...times],
    inputs,
    events: change === 'none' ? work.events : [],
  });
  const planned = work.batches.flatMap(({ names }) => names);
  for (const batch of work.batches) {
    const staged = await stage(job, drafts, batch.anchor, batch.days);
    const found = staged.map(({ name }) => name);
    const empty = batch.names.filter((name) => !found.includes(name)).map((name) => ({ name, rows: 0 }));
    if (change !== 'altered') change = changeSince(folder, inputs, requests);
    ledger.open(heading(), work.fresh, [...planned, ...found]);
    for (const draft of [...staged, ...empty])
      ledger.place(draft, change === 'altered' ? null : batch.digestOf(draft.name));
    if (batch !== work.batches.at(-1)) ledger.save(heading(), false);
    computed.push(...new Set([...batch.names, ...found]));
  }
  if (work.batches.length === 0) change = changeSince(folder, inputs, requests);
  ledger.open(heading(), work.fresh, []);
  ledger.save(heading(), change !== 'altered');
  return { computed, disturbed: change === 'altered' };
}
