// A side for each SQL strategy: the query that `windrow sql --plan` prints, run as the baselines are.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { STRATEGIES } from '../works.js';
import { inBench, windrow } from './paths.js';

const queryFile = ({ output }) => output.replace(/\.parquet$/, '.sql');

/** `specAndSources` gives a job's arguments. Printing is not timed. */
export function strategySides(specAndSources) {
  const side = (strategy) => ({
    before(job) {
      const [program, ...args] = windrow('sql', ...specAndSources(job), '--no-sort', '--plan', strategy);
      writeFileSync(queryFile(job), execFileSync(program, [...args, ...(job.work.flags ?? [])]));
    },
    command: (job) => [process.execPath, inBench('sql', 'run.js'), queryFile(job), job.folder, job.output],
  });
  return Object.fromEntries(STRATEGIES.map((strategy) => [strategy, side(strategy)]));
}
