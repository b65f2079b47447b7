import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import { version } from '@duckdb/node-api';

/** `{ machine, works: { WORK: { SIDE: result } } }` */
export function readResults(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : { works: {} };
}

/** Replaces one result and keeps the others, so that a benchmark can be run in parts. */
export function storeResult(file, work, side, result) {
  const { works } = readResults(file);
  works[work] = { ...works[work], [side]: result };
  writeFileSync(file, `${JSON.stringify({ machine: machine(), works }, null, 2)}\n`);
}

function machine() {
  return {
    processor: os.cpus()[0].model,
    cores: os.availableParallelism(),
    memoryBytes: os.totalmem(),
    system: os.type(),
    node: process.versions.node,
    duckdb: version().replace(/^v/, ''),
  };
}
