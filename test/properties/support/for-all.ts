import fc from 'fast-check';
import { arbitrary, type Dice } from '../generators/dice.js';

/** `WINDROW_SEED=7 WINDROW_RUNS=10 npx vitest run test/properties` tries other cases, and ten times as many. */
const SEED = Number(process.env.WINDROW_SEED ?? 1);
const RUNS_FACTOR = Number(process.env.WINDROW_RUNS ?? 1);

export const TIMEOUT = 300_000 * Math.max(1, RUNS_FACTOR);

/** Fails with the first complaint. `name` varies the seed, so that properties do not all draw the same scenes. */
export async function forAll<Drawn>(
  { name, runs, draw }: { name: string; runs: number; draw: (dice: Dice) => Drawn },
  complaintAbout: (drawn: Drawn) => Promise<string | undefined>,
): Promise<void> {
  const property = fc.asyncProperty(arbitrary(draw), async (drawn) => {
    const complaint = await complaintAbout(drawn);
    if (complaint !== undefined) throw new Error(complaint);
  });
  const details = await fc.check(property, {
    seed: fc.hash(`${SEED} ${name}`),
    numRuns: Math.ceil(runs * RUNS_FACTOR),
  });
  if (details.failed)
    throw new Error(`Case ${details.numRuns} of seed ${SEED} failed`, { cause: details.errorInstance });
}
