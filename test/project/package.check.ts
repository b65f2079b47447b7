import { spawn } from 'node:child_process';
import {
  copyFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { strToU8, zipSync } from 'fflate';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ROOT, scratchFolder, succeed } from './repository.js';

const scratch = scratchFolder();
const tarballs = path.join(scratch, 'tarballs');
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

const SPEC = `source: events.csv
entity: id
time: ts
as_of: 2024-06-01
windows: [7d, 30d]
features:
  spend_{window}: sum(amount)
`;
const EVENTS = 'id;ts;amount\na;13.05.2024;1,5\na;30.05.2024;2,25\na;02.06.2024;8\n';
const FEATURES = [{ id: 'a', spend_7d: 2.25, spend_30d: 3.75 }];

// `npm run --ignore-scripts` hands that setting down, and packing and installing must run the package's scripts.
vi.stubEnv('npm_config_ignore_scripts', 'false');

/** The working files, so that changes not yet committed are tested too, and the checkout's own build is left alone. */
function copyAs(name: string): string {
  const copy = path.join(scratch, name);
  const files = succeed(ROOT, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard').split('\0');
  for (const file of files.filter((one) => one && existsSync(path.join(ROOT, one)))) {
    cpSync(path.join(ROOT, file), path.join(copy, file));
  }
  return copy;
}

function pack(): string {
  const copy = copyAs('packed');
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(copy, 'node_modules'));
  mkdirSync(tarballs);
  succeed(copy, 'npm', 'pack', '--pack-destination', tarballs);
  return path.join(tarballs, ...readdirSync(tarballs));
}

function commitCopy(): string {
  const repository = copyAs('repository');
  const identity = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid'];
  succeed(repository, 'git', 'init', '--quiet');
  succeed(repository, 'git', 'add', '--all');
  succeed(repository, 'git', ...identity, 'commit', '--quiet', '--no-gpg-sign', '--message', 'Test');
  return `git+${pathToFileURL(repository).href}`;
}

describe.each([
  { from: 'tarball', make: pack },
  { from: 'git', make: commitCopy },
])('the package installed from $from', ({ from, make }) => {
  const project = path.join(scratch, from);
  const write = (name: string, content: string): void => writeFileSync(path.join(project, name), content);
  const windrow = (...args: string[]): string => succeed(project, 'npx', '--no', 'windrow', ...args);

  beforeAll(() => {
    mkdirSync(project);
    write('package.json', JSON.stringify({ name: 'consumer', private: true, type: 'module' }));
    write('spec.yaml', SPEC);
    write('events.csv', EVENTS);
    succeed(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', make());
  });

  it('holds the build and nothing of the checkout', () => {
    const installed = path.join(project, 'node_modules/windrow');
    expect(readdirSync(installed)).toEqual(expect.arrayContaining(['LICENSE', 'bin', 'dist']));
    for (const left of ['src', 'test', 'dist/.tsbuildinfo', '../duckdb-async']) {
      expect(existsSync(path.join(installed, left)), left).toBe(false);
    }
  });

  it('passes publint', () => {
    const installed = path.join(project, 'node_modules/windrow');
    expect(succeed(ROOT, 'npx', '--no', 'publint', 'run', installed, '--strict', '--pack', 'false')).toMatch(
      /All good/,
    );
  });

  it('runs the command line', () => {
    expect(JSON.parse(windrow('run', 'spec.yaml', '--format', 'json'))).toMatchObject(FEATURES);
  });

  it('finds its own files and the packages that it loads late', () => {
    windrow('init', 'events.csv', '-o', 'first.yaml');
    const link = /\$schema=(.*)/.exec(readFileSync(path.join(project, 'first.yaml'), 'utf8'))?.[1] ?? '';
    expect(JSON.parse(readFileSync(path.resolve(project, link), 'utf8')).title).toBe('Windrow spec');
    windrow('verify', 'first.yaml');
    expect(windrow('why', 'spec.yaml', 'spend_30d', '--entity', 'a')).toContain('3.75');
    windrow('report', 'spec.yaml', '-o', 'report.html');
    expect(readFileSync(path.join(project, 'report.html'), 'utf8')).toContain('<svg');
    expect(existsSync(path.join(project, 'node_modules/windrow/dist/spark-driver.py'))).toBe(true);
  });

  it('reads and writes the formats whose packages it loads late', () => {
    const rowsOf = (source: string): unknown =>
      JSON.parse(windrow('run', 'spec.yaml', '--source', source, '--format', 'json'));
    write('copy.yaml', 'source: events.csv\ntime: ts\n');
    windrow('run', 'copy.yaml', '-o', 'events.feather');
    writeFileSync(path.join(project, 'events.zip'), zipSync({ 'events.csv': strToU8(EVENTS) }));
    // One Zstandard frame with one uncompressed block.
    const frame = [
      0x28,
      0xb5,
      0x2f,
      0xfd,
      0x20,
      EVENTS.length,
      ((EVENTS.length << 3) | 1) & 255,
      EVENTS.length >> 5,
      0,
    ];
    writeFileSync(path.join(project, 'events.csv.zst'), Buffer.concat([Buffer.from(frame), Buffer.from(EVENTS)]));
    write(
      'events.json',
      '{"id":{"0":"a","1":"a"},"ts":{"0":1715558400000,"1":1717027200000},"amount":{"0":1.5,"1":2.25}}',
    );
    for (const source of ['events.feather', 'events.zip', 'events.csv.zst', 'events.json']) {
      expect(rowsOf(source), source).toMatchObject(FEATURES);
    }
    expect(
      JSON.parse(
        succeed(project, 'sh', '-c', 'cat events.csv | npx --no windrow run spec.yaml --source - --format json'),
      ),
    ).toMatchObject(FEATURES);
    succeed(project, 'mkfifo', 'pipe');
    const writer = spawn('sh', ['-c', 'exec cat events.csv > pipe'], { cwd: project });
    onTestFinished(() => void writer.kill());
    expect(rowsOf('pipe')).toMatchObject(FEATURES);
    const exported = (name: string): string => path.join(ROOT, 'test/sources/exports', name);
    expect(rowsOf(exported('delta'))).toMatchObject([
      { id: 1, spend_30d: 6 },
      { id: 2, spend_30d: 6 },
    ]);
    for (const name of ['pyarrow-lz4.feather', 'polars-zstd.arrows']) {
      expect(windrow('run', 'copy.yaml', '--source', exported(name), '--format', 'csv')).toContain(
        '18446744073709551615',
      );
    }
  });

  it('runs the library', () => {
    write(
      'main.js',
      `import { loadSpec, run } from 'windrow';
       console.log(JSON.stringify((await run(loadSpec('spec.yaml'))).rows.map((row) => Number(row.spend_30d))));`,
    );
    expect(JSON.parse(succeed(project, 'node', 'main.js'))).toEqual([3.75]);
  });

  it.runIf(from === 'tarball')('is driven by the Python package', () => {
    succeed(project, 'python3', '-m', 'venv', 'venv');
    succeed(project, 'venv/bin/pip', 'install', '--quiet', path.join(scratch, 'packed/python'));
    copyFileSync(path.join(ROOT, 'test/project/consumer.py'), path.join(project, 'consumer.py'));
    const command = `WINDROW_COMMAND=${path.join(project, 'node_modules/.bin/windrow')}`;
    expect(JSON.parse(succeed(project, 'env', command, 'venv/bin/python', 'consumer.py'))).toMatchObject({
      file: FEATURES,
      table: [{ id: 'a', spend_7d: 1.5, spend_30d: 1.5 }],
      sql: FEATURES,
      check: expect.stringContaining('is OK: 2 features'),
      catalog: ['spend_7d', 'spend_30d'],
      verify: expect.stringContaining('OK: 2 backward features'),
      why: expect.stringContaining('spend_30d = 3.75'),
      report: true,
      mistake: ['unknown_column', 'spend_{window}: sum(amount)'],
    });
  });

  it('gives a TypeScript project its types', () => {
    copyFileSync(path.join(ROOT, 'test/project/consumer.ts.txt'), path.join(project, 'consumer.ts'));
    const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    const types = ['--types', 'node', '--typeRoots', path.join(ROOT, 'node_modules/@types')];
    const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2023', ...types];
    expect(succeed(project, 'node', tsc, ...options, 'consumer.ts')).toBe('');
  });
});
