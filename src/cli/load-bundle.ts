// Loads the command line's bundle with the bytecode that the build has stored, which saves a quarter of a short run.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire, Module } from 'node:module';
import path from 'node:path';
import { Script } from 'node:vm';

interface Chunk {
  exports: unknown;
  /** A script cannot use `import()`, so the bundle calls this. */
  readonly import: (specifier: string) => Promise<unknown>;
}

type Wrapped = (
  exports: unknown,
  require: (id: string) => unknown,
  module: Chunk,
  file: string,
  folder: string,
) => void;

const requirePackage = createRequire(import.meta.url);
const chunks = new Map<string, Chunk>();

export function loadBundle(file: string): unknown {
  const loaded = chunks.get(file);
  if (loaded) return loaded.exports;
  const chunk: Chunk = { exports: {}, import: (specifier) => import(specifier) };
  chunks.set(file, chunk);
  // Bytecode is for one version of Node. Any other compiles the source.
  const bytecode = `${file}.${process.version}-${process.platform}-${process.arch}.bin`;
  const cachedData = existsSync(bytecode) ? readFileSync(bytecode) : undefined;
  const script = new Script(Module.wrap(readFileSync(file, 'utf8')), { filename: file, cachedData });
  const folder = path.dirname(file);
  const require = (id: string): unknown =>
    id.startsWith('./') ? loadBundle(path.join(folder, id)) : requirePackage(id);
  (script.runInThisContext() as Wrapped)(chunk.exports, require, chunk, file, folder);
  return chunk.exports;
}
