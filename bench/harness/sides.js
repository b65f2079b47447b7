// How each side computes a work. Given the work, its data folder and an output path, `command` gives the process to time.
import { copyFileSync } from 'node:fs';
import path from 'node:path';
import { LIVE_SIDES } from '../live/sides.js';
import { AGGREGATE_SIDES } from './aggregates.js';
import { BACKFILL_SIDES } from './backfill.js';
import { inBench, ROOT, windrow } from './paths.js';
import { environmentOf, versionOf } from './python.js';
import { strategySides } from './strategies.js';

const SAMPLED_LABELS = 200;
const SPARK_MEMORY = '8g';
const ON_SPARK = ['--engine', 'spark', '--conf', `spark.driver.memory=${SPARK_MEMORY}`];

/** No flag replaces a lookup's source, so such a spec is put beside its data. */
export function specFile(name, folder) {
  const [file, copy] = [inBench('specs', `${name}.yaml`), path.join(folder, `${name}.yaml`)];
  if (!name.startsWith('lookup')) return file;
  copyFileSync(file, copy);
  return copy;
}

function specAndSources({ work, folder }) {
  const labels = work.spec.startsWith('labels') ? ['--labels', path.join(folder, 'labels.parquet')] : [];
  return [specFile(work.spec, folder), '--source', path.join(folder, 'events.parquet'), ...labels];
}

function windrowRun(...flags) {
  return (job) => windrow('run', ...specAndSources(job), '-o', job.output, ...flags, ...(job.work.flags ?? []));
}

function baseline({ work, folder, output }) {
  return [process.execPath, inBench('sql', 'run.js'), inBench('sql', `${work.spec}.sql`), folder, output];
}

function script(peer, { work, folder, output }) {
  return [inBench('peers', `with_${peer}.py`), work.spec, folder, output];
}

function peer(name) {
  return {
    command: (job) => [path.join(environmentOf(name), 'python'), ...script(name, job)],
    version: () => versionOf(name),
  };
}

function onSpark(command) {
  return {
    command,
    env: () => ({ PATH: environmentOf('pyspark') + path.delimiter + process.env.PATH }),
    version: () => versionOf('pyspark'),
  };
}

/** A script that times a part of Windrow from inside, and prints its figures as JSON. */
function probe(name) {
  const command = ({ work, folder }) => [
    process.execPath,
    inBench('probes', `${name}.js`),
    inBench('specs', `${work.spec}.yaml`),
    folder,
  ];
  return { command, printsFigures: true, isUnchecked: true };
}

export const SIDES = {
  sql: { command: baseline },
  sample: { command: (job) => [...baseline(job), String(SAMPLED_LABELS)] },
  windrow: { command: windrowRun('--no-sort') },
  sorted: { command: windrowRun() },
  plain: { command: windrowRun('--no-sort', '--plan', 'plain') },
  polars: peer('polars'),
  pandas: peer('pandas'),
  temporian: peer('temporian'),
  featuretools: peer('featuretools'),
  // Like PySpark, it writes a folder.
  spark: onSpark((job) => windrowRun('--no-sort', ...ON_SPARK)({ ...job, output: `${job.output}/` })),
  pyspark: onSpark((job) => ['spark-submit', '--driver-memory', SPARK_MEMORY, ...script('pyspark', job)]),
  'print-sql': { command: (job) => windrow('sql', ...specAndSources(job)), isUnchecked: true },
  bare: { command: () => [process.execPath, inBench('probes', 'open-duckdb.js')], isUnchecked: true },
  example: { command: () => windrow('run', path.join(ROOT, 'fixtures', 'snapshot.yaml')), isUnchecked: true },
  compile: probe('compile'),
  statistics: probe('statistics'),
  ...AGGREGATE_SIDES,
  ...BACKFILL_SIDES,
  ...LIVE_SIDES,
  ...strategySides(specAndSources),
};
