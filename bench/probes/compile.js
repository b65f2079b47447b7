// Times the first `compile` of a process, on a spec widened to 2,000 columns: `node bench/probes/compile.js SPEC`.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { compile } from '../../dist/index.js';

const COLUMNS = 2000;
const windows = ['7d', '14d', '30d', '90d', '365d'];
const aggregates = ['count', 'sum', 'avg', 'max'];
const merchants = Array.from({ length: COLUMNS / windows.length / aggregates.length }, (_, id) => String(id));

const feature = {
  expr: '{agg}(amount)',
  where: 'merchant_id = {merchant}',
  for: { agg: aggregates, merchant: merchants },
};
const spec = {
  ...parse(readFileSync(process.argv[2], 'utf8')),
  windows,
  features: { '{agg}_{merchant}_{window}': feature },
};

const started = performance.now();
const { features } = compile(spec);
const innerSeconds = (performance.now() - started) / 1000;
if (features.length !== COLUMNS) throw new Error(`The spec has ${features.length} features, not ${COLUMNS}.`);
console.log(JSON.stringify({ innerSeconds }));
