// Bundles the command line, which otherwise spends most of a short run loading several hundred small modules.
// The bundle is CommonJS, which Node loads a tenth of a run sooner. The library is not bundled.
import { readdirSync, readFileSync } from 'node:fs';
import { Module } from 'node:module';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { defineConfig } from 'rolldown';

/** The packages that most commands load, and those that `require` cannot. The others stay in node_modules. */
const BUNDLED = [
  ...[
    '@duckdb/node-api',
    'commander',
    'fastest-levenshtein',
    'get-east-asian-width',
    'kysely',
    'tinyglobby',
    'yaml',
    'zod',
  ],
  ...['d3-scale', 'd3-shape'],
];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const others = Object.keys(dependencies).filter((name) => !BUNDLED.includes(name));

function licenceOf(folder) {
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const { name } = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8'));
  return `${name}\n\n${readFileSync(path.join(folder, file), 'utf8')}`;
}

const licences = {
  name: 'licences',
  generateBundle() {
    const packageOf = (id) => /.*node_modules[/\\](@[^/\\]+[/\\])?[^/\\]+/.exec(id)?.[0] ?? [];
    const folders = [...new Set([...this.getModuleIds()].flatMap(packageOf))].sort();
    this.emitFile({ type: 'asset', fileName: 'LICENSES.txt', source: folders.map(licenceOf).join('\n\n') });
  },
};

/** A module finds other files from the place where tsc puts it, in the bundle too. */
const ownUrls = {
  name: 'own-urls',
  transform: {
    filter: { id: /\.ts$/, code: 'import.meta.url' },
    handler(code, id) {
      const compiled = path.relative('src', id).replaceAll(path.sep, '/').replace(/\.ts$/, '.js');
      return code.replaceAll('import.meta.url', `new URL('../${compiled}', import.meta.url).href`);
    },
  },
};

/** Fits the chunks to src/cli/load-bundle.ts, and stores the bytecode of all their functions. */
const precompiled = {
  name: 'precompiled',
  renderChunk: (code) => code.replace(/(?<=await |\[|, )import\(/g, 'module.import('),
  generateBundle(_, bundle) {
    for (const { type, fileName, code } of Object.values(bundle)) {
      if (type !== 'chunk') continue;
      setFlagsFromString('--no-lazy');
      const script = new Script(Module.wrap(code));
      // V8 takes bytecode only under the flags that it was stored with.
      setFlagsFromString('--lazy');
      const stored = `${fileName}.${process.version}-${process.platform}-${process.arch}.bin`;
      this.emitFile({ type: 'asset', fileName: stored, source: script.createCachedData() });
    }
  },
};

export default defineConfig({
  input: 'src/cli/main.ts',
  platform: 'node',
  external: (id) => others.some((name) => id === name || id.startsWith(`${name}/`)),
  plugins: [ownUrls, licences, precompiled],
  output: {
    dir: 'dist/bundle',
    cleanDir: true,
    comments: false,
    format: 'cjs',
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
  },
});
