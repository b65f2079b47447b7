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
  'run',
  'incremental',
  'tools',
  'cli',
];
/** The packages that the compiler may use: none of them does I/O or holds native code. */
const PURE_PACKAGES = ['fastest-levenshtein', 'get-east-asian-width', 'kysely', 'yaml', 'zod'];

/** A file at the top of src is the library's entry, which stands between the engine and the command line. */
function rankOf(file: string): number {
  const [, folder = '', name] = file.split('/');
  if (name === undefined) return FOLDERS.indexOf('cli') - 0.5;
  // The folders between the compiler and the command line may import each other.
  return folder === 'cli' ? FOLDERS.indexOf(folder) : Math.min(FOLDERS.indexOf(folder), FOLDERS.indexOf('engines'));
}

const imports = filesIn('src', /\.ts$/).flatMap((file) =>
  ts
    .preProcessFile(readFileSync(path.join(ROOT, file), 'utf8'))
    .importedFiles.map(({ fileName: target }) => ({ file, target })),
);
const ofPackages = imports
  .filter(({ target }) => !/^[.#]/.test(target))
  .map(({ file, target }) => ({ file, name: /^(?:@[^/]+\/)?[^/]+/.exec(target)?.[0] ?? target }));

describe('imports', () => {
  it('are checked for every folder', () => {
    const folders = readdirSync(path.join(ROOT, 'src')).filter((name) => !name.endsWith('.ts'));
    expect(FOLDERS).toEqual(expect.arrayContaining(folders));
  });

  it('flow one way', () => {
    const backward = imports.filter(
      ({ file, target }) => target.startsWith('.') && rankOf(path.posix.join(file, '..', target)) > rankOf(file),
    );
    expect(backward).toEqual([]);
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
