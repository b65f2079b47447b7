import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { loadSpec, run } from '../../src/index.js';
import { type Command, commandsIn, isShownBy, readPage, trimLines } from './markdown.js';
import { filesIn, ROOT, scratchFolder, succeed } from './repository.js';

const exists = (name: string): boolean => existsSync(path.join(ROOT, name));
const PAGES = [...['README.md', 'CONTRIBUTING.md'].filter(exists), ...(exists('docs') ? filesIn('docs', /\.md$/) : [])];

const SHELL_SETUP = `set -o pipefail
windrow() { node bin/windrow.js "$@"; }
npx() { "$@"; }`;

const scratch = scratchFolder();
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

/** A stand-in for the repository's root, so that what an example writes lands outside the repository. */
function makeRoot(root: string): void {
  const link = (target: string, name = target): void => symlinkSync(path.join(ROOT, target), path.join(root, name));
  mkdirSync(path.join(root, 'node_modules'), { recursive: true });
  cpSync(path.join(ROOT, 'fixtures'), path.join(root, 'fixtures'), { recursive: true });
  link('bin');
  link('.', 'node_modules/windrow');
  for (const name of readdirSync(path.join(ROOT, 'node_modules')))
    if (!name.startsWith('.')) link(`node_modules/${name}`);
}

async function expectRows(specFile: string): Promise<void> {
  expect((await run(loadSpec(specFile))).rows.length).toBeGreaterThan(0);
}

/** A command that fails is shown with its error. */
function expectOutput(root: string, { command, output }: Command): void {
  const options = { cwd: root, encoding: 'utf8', env: { ...process.env, NO_COLOR: '1' }, maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync('bash', ['-c', `${SHELL_SETUP}\n${command}`], options);
  const actual = status === 0 ? stdout : stdout + stderr;
  if (!isShownBy(output, actual)) expect(trimLines(actual), command).toBe(trimLines(output));
  expect(status === 0 || /error/i.test(output), `${command}\n${stderr}`).toBe(true);
}

/** A block that starts a server has it on a free port, in place of the one shown. */
async function expectSession(root: string, commands: readonly Command[]): Promise<void> {
  const shownUrl = 'http://127.0.0.1:8080';
  let server: { url: string; pid?: number } | undefined;
  for (const { command, output } of commands) {
    const [, args] = /^windrow (serve .*) &$/.exec(command) ?? [];
    if (args === undefined) {
      const actual = server ? command.replaceAll(shownUrl, server.url).replace('$!', String(server.pid)) : command;
      expect(actual).not.toContain(shownUrl);
      expectOutput(root, { command: actual, output });
      continue;
    }
    const env = { ...process.env, WINDROW_TOKEN: '' };
    const child = spawn('bash', ['-c', `exec node bin/windrow.js ${args} --port 0`], { cwd: root, env });
    const exit = once(child, 'exit');
    onTestFinished(async () => void (child.kill('SIGKILL'), await exit));
    const [line] = await once(createInterface(child.stderr), 'line');
    server = { url: line.split(' ').at(-1), pid: child.pid };
    expect(line.replace(server.url, shownUrl)).toBe(trimLines(output));
  }
}

describe.each(PAGES)('%s', (name) => {
  const { blocks, links } = readPage(name);
  const root = path.join(scratch, name);
  beforeAll(() => makeRoot(root));

  it('has links that lead somewhere', () => {
    const broken = links.filter((link) => {
      if (/^[a-z]+:/.test(link)) return false;
      const [file, anchor] = decodeURI(link).split('#');
      const target = file ? path.join(path.dirname(name), file) : name;
      return !exists(target) || (anchor && target.endsWith('.md') && !readPage(target).anchors.includes(anchor));
    });
    expect(broken).toEqual([]);
  });

  for (const [index, { language, text, file }] of blocks.entries()) {
    const title = `block ${index + 1}, ${text.split('\n')[0]}`;
    const save = (fileName: string): string => {
      writeFileSync(path.join(root, fileName), text);
      return path.join(root, fileName);
    };
    if (file) {
      it(`${title}: shows ${file}`, () => expect(text).toBe(readFileSync(path.join(ROOT, file), 'utf8').trimEnd()));
    } else if (language === 'yaml') {
      it(`${title}: gives rows`, () => expectRows(save(`fixtures/block-${index}.yaml`)));
    } else if (language === 'console') {
      it(`${title}: prints what is shown`, async () => {
        expect(text).toMatch(/^\$ /);
        await expectSession(root, commandsIn(text));
      });
    } else if (language === 'js' && text.includes("'windrow'")) {
      it(`${title}: runs`, () => expect(() => succeed(root, 'node', save(`block-${index}.mjs`))).not.toThrow());
    }
  }
});

describe('fixtures', () => {
  it.each(filesIn('fixtures', /^[^/\\]+\.yaml$/))('%s gives rows', (file) => expectRows(path.join(ROOT, file)));

  it('are what the generator makes', async () => {
    const folder = path.join(scratch, 'generated');
    mkdirSync(folder);
    succeed(ROOT, 'node', 'fixtures/generate.js', folder);
    expect(readdirSync(folder)).toContain('transactions.parquet');
    for (const file of readdirSync(folder)) {
      const rowsIn = async (from: string): Promise<unknown> => (await run({ source: path.join(from, file) })).rows;
      expect(await rowsIn(folder), file).toEqual(await rowsIn(path.join(ROOT, 'fixtures')));
    }
  });
});

describe('the comparison of output', () => {
  it.each([
    ['a\nb', 'a  \nb\n', true],
    ['a\n…\nd', 'a\nb\nc\nd\n', true],
    ['a\n…', 'a\n', true],
    ['', '', true],
    ['a', 'a\nb\n', false],
    ['a.', 'ab\n', false],
    ['…\nc', 'a\nbc\n', false],
  ])('%j against %j is %s', (shown, actual, same) => expect(isShownBy(shown, actual)).toBe(same));
});
