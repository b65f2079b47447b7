import path from 'node:path';
import { inBench } from '../harness/paths.js';
import { environmentOf, versionOf } from '../harness/python.js';

const sizes = ({ folder, dataset }) => [folder, String(dataset.entities), String(dataset.events)];
const side = (command, more) => ({ command, printsFigures: true, isUnchecked: true, ...more });

function probe(name, more = () => []) {
  return side((job) => [process.execPath, inBench('live', `${name}.js`), ...sizes(job), ...more(job)]);
}

function peer(name) {
  const script = inBench('peers', `with_${name}.py`);
  return side((job) => [path.join(environmentOf(name), 'python'), script, ...sizes(job)], {
    version: () => versionOf(name),
  });
}

export const LIVE_SIDES = {
  library: probe('library'),
  http: probe('http'),
  'http-state': probe('http', ({ output }) => [output]),
  feast: peer('feast'),
  river: peer('river'),
};
