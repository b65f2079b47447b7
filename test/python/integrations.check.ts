import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { loadSpec, run } from '../../src/index.js';
import { BIN } from '../cli/windrow.js';
import { folderWith } from '../engine/folders.js';
import { nearly } from '../engine/nearly.js';
import { filesIn } from '../project/repository.js';

const VENV = path.resolve('.venv-python');
const PAGE = readFileSync('docs/integrations.md', 'utf8');

beforeAll(() => {
  if (!existsSync(path.join(VENV, 'bin/pip'))) execFileSync('python3', ['-m', 'venv', VENV]);
  const install = ['install', '--quiet', '--only-binary=:all:', '-r', 'test/python/requirements.txt'];
  execFileSync(path.join(VENV, 'bin/pip'), [...install, '--disable-pip-version-check']);
});

/** Saves each block of a section that starts with a file name, and runs its shell block beside the fixtures. */
function followSection(title: string): { folder: string; stdout: string; shell: (script: string) => string } {
  const section = PAGE.split(/^## /m).find((part) => part.startsWith(title)) ?? '';
  const files = [...section.matchAll(/^```.*\n# (\S+)\n([^]*?)^```/gm)].map(([, name, content]) => [name, content]);
  const folder = folderWith({ ...Object.fromEntries(files), '.bin/.keep': '' });
  cpSync('fixtures/transactions.parquet', path.join(folder, 'transactions.parquet'));
  symlinkSync(BIN, path.join(folder, '.bin/windrow'));
  const PATH = [path.join(folder, '.bin'), path.join(VENV, 'bin'), process.env.PATH].join(path.delimiter);
  const env = { ...process.env, PATH, DO_NOT_TRACK: '1', DBT_SEND_ANONYMOUS_USAGE_STATS: 'false' };
  const shell = (script: string): string => execFileSync('sh', ['-ec', script], { cwd: folder, env, encoding: 'utf8' });
  return { folder, shell, stdout: shell(/^```sh\n([^]*?)^```/m.exec(section)?.[1] ?? 'false') };
}

test('the printed SQL gives pandas the rows that `run` gives', async () => {
  const { folder, stdout, shell } = followSection('Python');
  expect(PAGE).toContain(`\`\`\`text\n${stdout}\`\`\``);
  const json = shell(`python -c 'from features import frame; print(frame.to_json(orient="records"))' | tail -n 1`);
  const { rows } = await run(loadSpec(path.join(folder, 'features.yaml')));
  expect(rows.length).toBeGreaterThan(100);
  expect(JSON.parse(json)).toEqual(rows.map((row) => ({ ...row, as_of: Date.parse(String(row.as_of)) })));
});

test('the printed SQL builds as a dbt model, after the model that it refers to', async () => {
  const { folder, stdout, shell } = followSection('dbt');
  expect(stdout).toContain('PASS=2');
  // Python's DuckDB may be the newer one, whose database files the embedded one cannot open.
  shell(
    `python -c 'import duckdb; duckdb.connect("bank.duckdb").table("client_features").to_parquet("built.parquet")'`,
  );
  const built = await run({ source: path.join(folder, 'built.parquet') });
  const source = path.join(folder, 'transactions.parquet');
  const direct = await run(
    { ...loadSpec(path.join(folder, 'client_features.yaml')), where: 'NOT is_fraud' },
    { source },
  );
  expect(direct.rows.length).toBeGreaterThan(100);
  expect(built.rows).toMatchObject(direct.rows);
});

test.each(filesIn('fixtures', /\.yaml$/))("Python's DuckDB gives the same rows for %s", async (file) => {
  const output = path.join(folderWith(), 'out.parquet');
  const script = 'import duckdb, sys; duckdb.sql(sys.stdin.read()).to_parquet(sys.argv[1])';
  const input = execFileSync(process.execPath, [BIN, 'sql', file, '--quiet']);
  execFileSync(path.join(VENV, 'bin/python'), ['-c', script, output], { input });
  const { rows } = await run(loadSpec(file));
  expect(rows).not.toHaveLength(0);
  expect((await run({ source: output })).rows).toEqual(nearly(rows));
});
