import { readFileSync } from 'node:fs';
import path from 'node:path';
import GithubSlugger from 'github-slugger';
import { marked } from 'marked';
import { ROOT } from './repository.js';

export interface Block {
  /** All that follows the opening fence, such as `yaml` or `yaml fragment`. */
  readonly language: string;
  readonly text: string;
  /** The file that a `<!-- file: … -->` comment says the block shows. */
  readonly file?: string;
}

export interface Page {
  readonly blocks: Block[];
  readonly links: string[];
  readonly anchors: string[];
}

export interface Command {
  readonly command: string;
  readonly output: string;
}

export function readPage(name: string): Page {
  const page: Page = { blocks: [], links: [], anchors: [] };
  const slugger = new GithubSlugger();
  let file: string | undefined;
  marked.walkTokens(marked.lexer(readFileSync(path.join(ROOT, name), 'utf8')), (token) => {
    if (token.type === 'code') page.blocks.push({ language: token.lang ?? '', text: token.text, file });
    if (token.type === 'link' || token.type === 'image') page.links.push(token.href);
    if (token.type === 'heading') page.anchors.push(slugger.slug(token.text));
    if (token.type !== 'space') file = token.type === 'html' ? /<!-- file: (\S+) -->/.exec(token.raw)?.[1] : undefined;
  });
  return page;
}

/** The commands of a console block, each with the output shown below it. A backslash continues a command. */
export function commandsIn(block: string): Command[] {
  return block
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command = ''] = /^(?:.*\\\n)*.*/.exec(part) ?? [];
      return { command, output: part.slice(command.length + 1) };
    });
}

export function trimLines(text: string): string {
  return text.replace(/[ \r]+$/gm, '').trimEnd();
}

/** Whether `actual` is what a page shows, where a line of `…` stands for any lines. */
export function isShownBy(shown: string, actual: string): boolean {
  const lines = trimLines(shown).split('\n');
  const patterns = lines.map((line) =>
    line.trim() === '…' ? '(?:.*\\n)*?' : `${line.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')}\\n`,
  );
  return new RegExp(`^${patterns.join('')}$`).test(`${trimLines(actual)}\n`);
}
