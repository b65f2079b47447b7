import { spawnSync } from 'node:child_process';
import path from 'node:path';

export const BIN = path.resolve('bin/windrow.js');
export const ENV = { ...process.env, TZ: 'Asia/Kathmandu', COLUMNS: '', NO_COLOR: '' };

export interface Outcome {
  readonly status: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** Runs a shell script in which `windrow` is the built command line. */
export function shell(folder: string, script: string): Outcome {
  const prelude = `set -o pipefail; windrow() { "${process.execPath}" "${BIN}" "$@"; }`;
  const options = { cwd: folder, env: ENV, encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', `${prelude}\n${script}`], options);
  return { status, stdout, stderr };
}

export const EVENTS = `shop,sold_at,amount,note
a,2024-01-01 10:00:00,10,=1+1
a,2024-01-09 10:00:00,5,plain
b,2024-01-08 10:00:00,7,@home
,2024-01-08 11:00:00,1,no shop
`;

export const SPEC = `source: events.csv
entity: shop
time: sold_at
as_of: 2024-01-10
windows: [7d, 30d]
features:
  spend_{window}:
    expr: sum(amount)
    description: Spend | in <b>{window}</b>
`;

/** A spec with a row for each of `count` numbers, and one feature. */
export function numbersSpec(count: number, expression: string): string {
  return JSON.stringify({ source: { sql: `SELECT i FROM range(${count}) t(i)` }, features: { value: expression } });
}
