import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import path from 'node:path';
import ts from 'typescript';
import { describe, expect, it } from 'vitest';
import { filesIn, ROOT, succeed } from './repository.js';

/** A folder imports only from itself and those before it. */
const FOLDERS = [
  'diagnostics',
  'time',
  'expression',
  'functions',
  'spec',
  'resolve',
  'plan',
  'sql',
  'compiler',
  'engines',
  'sources',
  'output',
  'sweep',
  'run',
  'incremental',
  'live',
  'tools',
  'cli',
];
/** The packages that the compiler may use: none of them does I/O or holds native code. */
const PURE_PACKAGES = ['fastest-levenshtein', 'get-east-asian-width', 'kysely', 'yaml', 'zod'];

/** These stand side by side, so neither imports the other. */
const PEERS = [
  ['sources', 'output'],
  ['incremental', 'live'],
];

/** A file at the top of src is the library's entry, which only the command line may import. */
function folderOf(file: string): string | undefined {
  const [, folder, name] = file.split('/');
  return name && folder;
}

function rankOf(file: string): number {
  const folder = folderOf(file);
  return folder ? FOLDERS.indexOf(folder) : FOLDERS.indexOf('cli') - 0.5;
}

const imports = filesIn('src', /\.ts$/).flatMap((file) =>
  ts
    .preProcessFile(readFileSync(path.join(ROOT, file), 'utf8'))
    .importedFiles.map(({ fileName: target }) => ({ file, target })),
);
/** Imports of types count, and so do lazy ones. */
const edges = imports
  .filter(({ target }) => target.startsWith('.'))
  .map(({ file, target }) => [file, path.posix.join(file, '..', target).replace(/\.js$/, '.ts')] as const);
const ofPackages = imports
  .filter(({ target }) => !/^[.#]/.test(target))
  .map(({ file, target }) => ({ file, name: /^(?:@[^/]+\/)?[^/]+/.exec(target)?.[0] ?? target }));

describe('imports', () => {
  it('are checked for every folder', () => {
    const folders = readdirSync(path.join(ROOT, 'src')).filter((name) => !name.endsWith('.ts'));
    expect(FOLDERS).toEqual(expect.arrayContaining(folders));
  });

  it('flow one way', () => {
    expect(edges.filter(([from, to]) => rankOf(to) > rankOf(from))).toEqual([]);
  });

  it('do not link peers', () => {
    const links = (edge: readonly string[]) =>
      PEERS.some((pair) => pair.every((one) => edge.map(folderOf).includes(one)));
    expect(edges.filter(links)).toEqual([]);
  });

  it("reach into Spark's folder only for what the library exports", () => {
    const inside = (file: string) => file.startsWith('src/engines/spark/');
    const outsiders = edges.filter(([from, to]) => inside(to) && !inside(from)).map(([from]) => from);
    expect([...new Set(outsiders)].sort()).toEqual(['src/engines/registry.ts', 'src/index.ts']);
  });

  it('bring no I/O or native code into the compiler', () => {
    const inCompiler = ofPackages.filter(({ file }) => rankOf(file) < FOLDERS.indexOf('engines'));
    expect(inCompiler.filter(({ name }) => !PURE_PACKAGES.includes(name))).toEqual([]);
  });

  it('name only packages that an install brings', () => {
    const { dependencies } = JSON.parse(readFileSync(path.join(ROOT, 'package.json'), 'utf8'));
    expect(ofPackages.filter(({ name }) => !isBuiltin(name) && !(name in dependencies))).toEqual([]);
  });

  it('pair the bundled DuckDB client with the very bindings that it was made for', () => {
    const read = (file: string) => JSON.parse(readFileSync(path.join(ROOT, file), 'utf8')).dependencies;
    const wanted = read('node_modules/@duckdb/node-api/package.json')['@duckdb/node-bindings'];
    expect(read('package.json')['@duckdb/node-bindings']).toBe(wanted);
  });

  it("leave the command line's bundle only packages that every Node 20 can `require`", () => {
    const code = filesIn('dist/bundle', /\.cjs$/).map((file) => readFileSync(path.join(ROOT, file), 'utf8'));
    const names = [...new Set(code.join().match(/(?<=\brequire\(")[^."][^"]*/g))].filter((name) => !isBuiltin(name));
    expect(names).toContain('@duckdb/node-bindings');
    const flags = process.features.require_module ? ['--no-experimental-require-module'] : [];
    succeed(ROOT, 'node', ...flags, '--eval', `${JSON.stringify(names)}.forEach((name) => require(name))`);
  });

  it('of the bundle all go through its loader, which finds bytecode that this Node takes', () => {
    const chunks = filesIn('dist/bundle', /\.cjs$/);
    expect(
      chunks.filter((file) => /(?<!module\.)\bimport\(/.test(readFileSync(path.join(ROOT, file), 'utf8'))),
    ).toEqual([]);
    const script = `
      const vm = require('node:vm');
      const rejected = [];
      vm.Script = class extends vm.Script {
        constructor(...args) { super(...args); rejected.push(this.cachedDataRejected); }
      };
      import('./dist/cli/load-bundle.js').then(({ loadBundle }) => {
        loadBundle(require('node:path').resolve('dist/bundle/main.cjs'));
        console.log(JSON.stringify([...new Set(rejected)]));
      });`;
    expect(succeed(ROOT, 'node', '--eval', script)).toBe('[false]\n');
  });

  // Vitest and the bundler both allow a named import from a CommonJS package that Node itself refuses.
  it('of the library all load in Node, the lazy ones too', () => {
    const modules = filesIn('src', /\.ts$/)
      .filter((file) => folderOf(file) !== 'cli')
      .map((file) => file.replace(/^src/, './dist').replace(/\.ts$/, '.js'));
    const script = `for (const file of ${JSON.stringify(modules)}) await import(file); console.log('loaded')`;
    expect(succeed(ROOT, 'node', '--input-type=module', '--eval', script)).toBe('loaded\n');
  });

  it('load native code for `run` and not for `toSql`', () => {
    const script = `
      import { run, toSql } from 'windrow';
      const addons = () => process.report.getReport().sharedObjects.filter((file) => file.endsWith('.node')).length;
      const spec = { source: 'fixtures/labels.parquet', regroup: [], features: { n: 'count(*)' } };
      toSql(spec);
      const before = addons();
      await run(spec);
      console.log(JSON.stringify([before, addons()]));`;
    expect(JSON.parse(succeed(ROOT, 'node', '--input-type=module', '--eval', script))).toEqual([0, 1]);
  });
});
