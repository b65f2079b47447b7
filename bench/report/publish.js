import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { inBench, ROOT } from '../harness/paths.js';
import { chart } from './chart.js';
import * as comparisons from './comparisons.js';
import * as costs from './costs.js';
import { SIDE_TITLES } from './format.js';
import * as live from './live.js';
import { fillBlocks } from './markdown.js';

const CHART = 'performance.svg';
export const PAGES = ['docs/performance.md', 'README.md'];

function setting({ machine, works }) {
  const { cores, processor, memoryBytes, system, node, duckdb } = machine;
  const peers = Object.values(works)
    .flatMap(Object.entries)
    .filter(([side, { version }]) => version && side in SIDE_TITLES)
    .map(([side, { version }]) => `${SIDE_TITLES[side]} ${version}`);
  return [
    `- **Machine.** ${cores} cores of ${processor}, ${Math.round(memoryBytes / 2 ** 30)} GiB of memory, ${system}.`,
    `- **Versions.** ${[`Node ${node}`, `DuckDB ${duckdb}`, ...new Set(peers)].join(', ')}.`,
  ].join('\n');
}

/** A page with its tables filled in, and its chart. */
export function render(saved, page) {
  const results = ({ name }) => saved.works[name] ?? {};
  const tables = Object.entries({ ...comparisons, ...costs, ...live }).map(([name, make]) => [name, make(results)]);
  const blocks = {
    ...Object.fromEntries(tables),
    chart: `![The times of Windrow, hand-written SQL and the peers, for each work](${CHART})`,
    setting: setting(saved),
  };
  return { page: fillBlocks(page, blocks), chart: chart(results) };
}

export function publish(saved) {
  const rendered = PAGES.map((page) => path.join(ROOT, page)).map((file) => [
    file,
    render(saved, readFileSync(file, 'utf8')),
  ]);
  const files = {
    ...Object.fromEntries(rendered.map(([file, { page }]) => [file, page])),
    [path.join(ROOT, 'docs', CHART)]: rendered[0][1].chart,
    [inBench('results.json')]: `${JSON.stringify(saved, null, 2)}\n`,
  };
  for (const [file, text] of Object.entries(files)) {
    writeFileSync(file, text);
    console.log(`Wrote ${path.relative(ROOT, file)}`);
  }
}
