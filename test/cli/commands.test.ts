import { readFileSync } from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { withSession } from '../../src/engines/duckdb/open-session.js';
import { folderWith } from '../engine/folders.js';
import { EVENTS, type Outcome, shell, SPEC } from './windrow.js';

const ROWS = [
  { shop: 'a', as_of: '2024-01-10', spend_7d: 5, spend_30d: 15 },
  { shop: 'b', as_of: '2024-01-10', spend_7d: 7, spend_30d: 7 },
];

const inProject = (script: string, files: Record<string, string> = {}): Outcome =>
  shell(folderWith({ 'events.csv': EVENTS, 'spec.yaml': SPEC, ...files }), script);

describe('run', () => {
  test('prints a table on stdout, and warnings and a closing line on stderr', () => {
    const { status, stdout, stderr } = inProject('windrow run spec.yaml');
    expect(status).toBe(0);
    expect(stdout.split('\n')).toEqual([
      'shop  as_of       spend_7d  spend_30d',
      '────  ──────────  ────────  ─────────',
      'a     2024-01-10         5         15',
      'b     2024-01-10         7          7',
      '',
    ]);
    expect(stderr).toMatch(/^warning: .*\b1\b.*\n2 rows, 4 columns in \d+\.\d s\n$/);
  });

  test('fits the table to COLUMNS', () => {
    expect(inProject('COLUMNS=30 windrow run spec.yaml').stdout).toMatch(
      /^shop {2}as_of +spend_7d\n[^]*… 1 more column\n$/,
    );
  });

  test('prints JSON, and nothing else with --quiet', () => {
    const { stdout, stderr } = inProject('windrow run spec.yaml --format json --quiet');
    expect([JSON.parse(stdout), stderr]).toEqual([ROWS, '']);
  });

  test('writes a file, and leaves stdout empty', () => {
    const { stdout, stderr } = inProject('windrow run spec.yaml -o out.csv && cat out.csv');
    expect(stdout).toBe('shop,as_of,spend_7d,spend_30d\na,2024-01-10,5,15\nb,2024-01-10,7,7\n');
    expect(stderr).toContain('2 rows, 4 columns written to out.csv in ');
  });

  test('takes sources from the working folder, and dates and windows from flags', () => {
    const files = { 'specs/spec.yaml': SPEC, 'more.csv': EVENTS.replaceAll('\nb,', '\nc,') };
    const flags = '--source events.csv --source more.csv --as-of 2024-01-09 --windows 2d --threads 1 --memory-limit 1G';
    expect(inProject(`windrow run specs/spec.yaml ${flags} --format csv`, files).stdout).toBe(
      'shop,as_of,spend_2d\na,2024-01-09,\nb,2024-01-09,7\nc,2024-01-09,7\n',
    );
  });

  test('guards against formulas in CSV unless told not to', () => {
    const files = {
      'notes.yaml': 'source: events.csv\nregroup: shop\nwhere: amount = 10\nfeatures: {note: max(note)}',
    };
    const script = 'windrow run notes.yaml --format csv; windrow run notes.yaml --format csv --no-formula-guard';
    expect(inProject(script, files).stdout).toBe("shop,note\na,'=1+1\nshop,note\na,=1+1\n");
  });

  test('reads a table of a database with a spec that is a module, and overwrites neither', async () => {
    const module = "export default { source: { table: 'sales' }, regroup: 'k', features: { n: 'count(*)' } };";
    const folder = folderWith({ 'spec.mjs': module });
    const create = `ATTACH '${path.join(folder, 'shop.db')}'; CREATE TABLE shop.sales AS SELECT 'x' AS k FROM range(3)`;
    await withSession({}, (session) => session.execute(create));
    const command = 'windrow run spec.mjs --database shop.db --format csv';
    expect(shell(folder, `${command} -o shop.db`).status).toBe(2);
    expect(shell(folder, `${command} -o spec.mjs`).status).toBe(2);
    expect(shell(folder, command).stdout).toBe('k,n\nx,3\n');
  });
});

test('sql prints a query that gives the same rows', async () => {
  const { stdout } = inProject('windrow sql "$PWD/spec.yaml"');
  const rows = await withSession({}, (session) => session.query(`SELECT shop, spend_30d::INT AS n FROM (${stdout})`));
  expect(rows).toEqual(ROWS.map(({ shop, spend_30d }) => ({ shop, n: spend_30d })));
});

test('sql and catalog need no data, but check and explain do', () => {
  const script = 'rm events.csv; for c in sql catalog check explain; do windrow $c spec.yaml >/dev/null; echo $?; done';
  expect(inProject(script).stdout).toBe('0\n0\n1\n1\n');
});

test("the machine's locale does not choose the calendar", () => {
  const zoned = { 'events.csv': EVENTS.replaceAll(':00,', ':00Z,') };
  const { stdout } = inProject('LC_ALL=th_TH.UTF-8 windrow run spec.yaml --format csv', zoned);
  expect(stdout).toBe('shop,as_of,spend_7d,spend_30d\na,2024-01-10,5,15\nb,2024-01-10,7,7\n');
});

test('check shows what it guessed', () => {
  const { status, stdout } = inProject('windrow check spec.yaml', { 'events.csv': EVENTS.replaceAll(',', ';') });
  expect(status).toBe(0);
  expect(stdout).toMatch(/;[^]*\nspec.yaml is OK: 2 features.\n$/);
});

test('a file that must be converted serves every command, and the printed SQL asks for a table', () => {
  const files = {
    'events.csv': `${EVENTS}Total,,23,\n`,
    'spec.yaml': SPEC.replace('events.csv', '{path: events.csv, footer: 1}'),
  };
  expect(inProject('windrow check spec.yaml', files)).toMatchObject({ status: 0, stderr: '' });
  expect(inProject('windrow catalog spec.yaml', files)).toMatchObject({
    stdout: expect.stringMatching(/spend_7d +BIGINT/),
    stderr: '',
  });
  expect(inProject('windrow sql spec.yaml', files)).toEqual({
    status: 0,
    stdout: expect.stringContaining('FROM converted_source'),
    stderr: expect.stringMatching(/unaided.*`converted_source`/),
  });
});

test('explain describes the plan', () => {
  expect(inProject('windrow explain spec.yaml --plan plain')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/plain/i),
  });
});

test('catalog prints JSON, a table and Markdown in which text stays text', () => {
  const [first] = JSON.parse(inProject('windrow catalog spec.yaml --format json').stdout);
  expect(first).toMatchObject({ name: 'spend_7d', description: 'Spend | in <b>7 days</b>', entity: ['shop'] });
  expect(inProject('windrow catalog spec.yaml').stdout).toMatch(/^spend_30d +BIGINT +30d +Spend \| in <b>30 days/m);
  expect(inProject('windrow catalog spec.yaml --format markdown').stdout).toContain(
    '| Spend \\| in \\<b>7 days\\</b> | shop | 7d | sum(amount) | BIGINT |\n',
  );
});

test('schema prints the JSON Schema that the package ships', () => {
  const { stdout } = inProject('windrow schema');
  expect(stdout).toBe(readFileSync('dist/windrow.schema.json', 'utf8'));
  expect(JSON.parse(stdout)).toMatchObject({ properties: { source: {}, features: {} }, additionalProperties: false });
});

test('--version is that of the package, and every --help has an example', () => {
  expect(inProject('windrow --version').stdout.trim()).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
  const listed = inProject('windrow --help').stdout.split('Commands:')[1]?.split('Example')[0] ?? '';
  const commands = listed.match(/(?<=^ {2})(?!help)\w+/gm) ?? [];
  expect(commands).toContain('run');
  for (const name of commands) expect(inProject(`windrow ${name} --help`).stdout).toContain(`\n  windrow ${name} `);
});

test.each([
  ['', 2, 'Usage:'],
  ['rnu spec.yaml', 2, 'Did you mean run?'],
  ['run', 2, "missing required argument 'spec'"],
  ['run spec.yaml other.yaml', 2, 'too many arguments'],
  ['run spec.yaml --window 7d', 2, 'Did you mean --windows?'],
  ['run spec.yaml --format xml', 2, 'table'],
  ['run spec.yaml --threads many', 2, 'whole number'],
  ['run spec.yaml --memory-limit lots', 2, '4GB'],
  ['run spec.yaml --as-of soon', 2, '--as-of'],
  ['run spec.yaml -o out.xlsx', 2, '.parquet'],
  ['run spec.yaml -o out.csv --format table', 2, 'terminal'],
  ['run spec.yaml -o events.csv', 2, 'also an input'],
  ['run spec.yaml --source "*.csv" -o out.csv', 2, 'next run'],
  ['run spec.yaml -o nowhere/out.csv', 1, 'folder does not exist'],
  ['run spec.yaml --source gone.csv', 1, 'gone.csv'],
  ['run events.csv', 2, 'windrow init events.csv'],
  ['run typo.yaml', 2, 'typo.yaml:8:15'],
])('windrow %s exits %i', (args, status, words) => {
  const outcome = inProject(`windrow ${args}`, { 'typo.yaml': SPEC.replace('amount', 'amont') });
  expect(outcome).toEqual({ status, stdout: '', stderr: expect.stringContaining(words) });
  expect(outcome.stderr).not.toMatch(/\n\s+at |\p{Cc}\[/u);
});
