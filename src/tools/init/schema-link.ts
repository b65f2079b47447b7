import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { pathToFileURL } from 'node:url';

const FILE = 'windrow.schema.json';

/** The first line of a spec in `folder`: a link to a copy of the JSON Schema that exists, or else how to make one. */
export function schemaLine(folder: string): string {
  const near = [path.resolve(folder, FILE), ...installedAbove(path.resolve(folder))].find(existsSync);
  const link = near ? encodeURI(path.relative(folder, near).replaceAll(path.sep, '/')) : ownCopy();
  return link
    ? `# yaml-language-server: $schema=${link}`
    : `# For completion in editors, save the output of \`windrow schema\` and link it here.`;
}

function installedAbove(folder: string): string[] {
  const parent = path.dirname(folder);
  return [path.join(folder, 'node_modules/windrow/dist', FILE), ...(parent === folder ? [] : installedAbove(parent))];
}

/** That of the running Windrow, unless it is in a cache that npx or dlx may clear. */
function ownCopy(): string | undefined {
  const file = path.join(createRequire(import.meta.url).resolve('windrow/package.json'), '../dist', FILE);
  return existsSync(file) && !/[/\\](_npx|dlx)\b/.test(file) ? pathToFileURL(file).href : undefined;
}
