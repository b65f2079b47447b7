import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { afterAll } from 'vitest';
import { Scratch } from '../../src/engines/duckdb/scratch.js';
import type { Engine } from '../properties/support/engine.js';

const HERE = path.resolve('test/duckdb-versions');

export interface OtherDuckDB extends Engine {
  run(sql: string): Promise<string[][]>;
  /** A path for a Parquet file, which goes when the tests end. */
  newFile(): string;
}

/** One process cannot load two versions of DuckDB. Rows come and go as Parquet, which `embedded` writes and reads. */
export async function openOtherDuckDB(version: string, embedded: Engine): Promise<OtherDuckDB> {
  if (!existsSync(path.join(HERE, 'node_modules/.package-lock.json')))
    execFileSync('npm', ['install', '--prefix', HERE, '--ignore-scripts', '--no-audit', '--no-fund'], { cwd: HERE });
  const child = fork(path.join(HERE, 'serve.js'), [`duckdb-${version}`], { execArgv: [] });
  afterAll(() => void child.kill());
  const ended = once(child, 'exit').then(() => [{ error: `DuckDB ${version} has stopped` }]);
  const answer = async (): Promise<string[][]> => {
    const [{ error, rows }] = await Promise.race([once(child, 'message'), ended]);
    if (error) throw new Error(error);
    return rows;
  };
  await answer();
  const run = (sql: string): Promise<string[][]> => (child.send(sql), answer());
  const scratch = new Scratch();
  afterAll(() => scratch.remove());
  let files = 0;
  const newFile = (): string => path.join(scratch.folder(), `${files++}.parquet`);
  return {
    dialect: 'duckdb',
    run,
    newFile,
    async load(tables) {
      await embedded.load(tables);
      for (const name of Object.keys(tables)) {
        const file = newFile();
        await embedded.query(`COPY ${name} TO '${file}'`);
        await run(`CREATE OR REPLACE TABLE ${name} AS FROM '${file}'`);
      }
    },
    async query(sql) {
      const file = newFile();
      await run(`CREATE OR REPLACE TEMP TABLE result AS ${sql}`);
      // Parquet's intervals have no sign and no microseconds.
      const columns = (await run('DESCRIBE result')).map(([name, type]) =>
        type === 'INTERVAL' ? `epoch_us("${name}") AS "${name}"` : `"${name}"`,
      );
      await run(`COPY (SELECT ${columns.join(', ')} FROM result) TO '${file}'`);
      return embedded.query(`FROM '${file}'`);
    },
  };
}
