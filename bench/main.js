// `npm run bench`. docs/performance.md gives the method.
import path from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { DATASETS, scaled } from './data/datasets.js';
import { measure, setUp } from './harness/measure.js';
import { folderOfScale } from './harness/paths.js';
import { readResults, storeResult } from './harness/results.js';
import { SIDES } from './harness/sides.js';
import { PARTS, select } from './parts.js';
import { progressLine } from './report/format.js';
import { publish } from './report/publish.js';

function positive(text) {
  if (!(Number(text) > 0 && Number(text) < Infinity)) throw new InvalidArgumentError('Give a number above 0.');
  return Number(text);
}

function listOf(choices) {
  return (text) => {
    const names = text.split(',');
    if (names.every((name) => choices.includes(name))) return names;
    throw new InvalidArgumentError(`Choose from ${[...new Set(choices)].join(', ')}.`);
  };
}

async function benchmark(options, root, resultsFile) {
  const measurements = select(options);
  if (measurements.length === 0) program.error('error: none of those works has any of those sides.');
  for (const { part, work, side } of measurements) {
    const saved = readResults(resultsFile).works[work.name]?.[side];
    if (options.resume && ['ok', 'timeout'].includes(saved?.status)) continue;
    const task = { work, dataset: scaled(DATASETS[work.data], options.scale), folder: path.join(root, work.data) };
    await setUp(task, side);
    if (options.setUp) continue;
    const result = await measure(task, side, { ...part, ...options });
    storeResult(resultsFile, work.name, side, { ...result, version: SIDES[side].version?.() });
    console.log(progressLine(work, side, readResults(resultsFile).works[work.name]));
    if (result.status === 'failed' || result.status === 'differs') process.exitCode = 1;
  }
}

const partsAndWorks = [...PARTS, ...PARTS.flatMap(({ works }) => works)].map(({ name }) => name);
const program = new Command('npm run bench --')
  .description('Time Windrow beside hand-written SQL and its peers. Files go to $WINDROW_BENCH_DIR, or else .bench')
  .option('--only <names>', 'parts or works, with commas between, such as growth,panel', listOf(partsAndWorks))
  .option('--sides <sides>', 'such as sql,windrow,polars', listOf(PARTS.flatMap(({ sides }) => sides)))
  .option('--runs <n>', 'how often a quick side is run', positive, 3)
  .option('--repeat-under <seconds>', 'what counts as quick; each part has its own default', positive)
  .option('--timeout <seconds>', 'for one run; each part has its own default', positive)
  .option('--scale <factor>', 'multiplies the size of the data', positive, 1)
  .option('--resume', 'skip what has a saved result, unless it failed')
  .option('--set-up', 'measure nothing: generate the data and install the peers')
  .option('--publish', 'measure nothing: write the saved results to docs/performance.md and the README')
  .parse();

const options = program.opts();
const root = folderOfScale(options.scale);
const resultsFile = path.join(root, 'results.json');
if (!options.publish) await benchmark(options, root, resultsFile);
else if (options.scale !== 1) program.error('error: only results at full scale can be published.');
else if (!readResults(resultsFile).machine) program.error(`error: ${resultsFile} has no results. Measure first.`);
else publish(readResults(resultsFile));
