// Times the planner's look at the data: `node bench/probes/statistics.js SPEC DATA_FOLDER`.
// That is every query which preparing `--plan auto` runs and preparing `--plan plain` does not.
import path from 'node:path';
import { withSession } from '../../dist/engines/duckdb/open-session.js';
import { prepare } from '../../dist/run/prepare.js';
import { loadSpec } from '../../dist/index.js';

const [file, folder] = process.argv.slice(2);
const spec = loadSpec(file);
const sources = {
  source: path.join(folder, 'events.parquet'),
  labels: spec.labels && path.join(folder, 'labels.parquet'),
};

function queriesOf(plan) {
  return withSession({}, async (session) => {
    const queries = [];
    const timed = (method) => async (sql, options) => {
      const started = performance.now();
      const result = await session[method](sql, options);
      queries.push({ sql, seconds: (performance.now() - started) / 1000 });
      return result;
    };
    const watched = { ...session, query: timed('query'), execute: timed('execute') };
    await prepare(watched, spec, { ...sources, plan }, 'run');
    return queries;
  });
}

const auto = await queriesOf('auto');
const plain = new Set((await queriesOf('plain')).map(({ sql }) => sql));
const extra = auto.filter(({ sql }) => !plain.has(sql));
console.log(JSON.stringify({ innerSeconds: extra.reduce((sum, { seconds }) => sum + seconds, 0) }));
