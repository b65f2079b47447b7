// Bundles the command line, which otherwise spends most of a short run loading several hundred small modules.
// The library is not bundled.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'rolldown';

/** The packages that most commands load. The others stay in node_modules. */
const BUNDLED = ['@duckdb/node-api', 'commander', 'kysely', 'yaml', 'zod'];

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const others = Object.keys(dependencies).filter((name) => !BUNDLED.includes(name));

function licenceOf(name) {
  const file = readdirSync(`node_modules/${name}`).find((entry) => /^licen[cs]e/i.test(entry));
  return `${name}\n\n${readFileSync(`node_modules/${name}/${file}`, 'utf8')}`;
}

const licences = {
  name: 'licences',
  generateBundle() {
    this.emitFile({ type: 'asset', fileName: 'LICENSES.txt', source: BUNDLED.map(licenceOf).join('\n\n') });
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

export default defineConfig({
  input: 'src/cli/main.ts',
  platform: 'node',
  external: (id) => others.some((name) => id === name || id.startsWith(`${name}/`)),
  plugins: [ownUrls, licences],
  output: { dir: 'dist/bundle', cleanDir: true, comments: false },
});
