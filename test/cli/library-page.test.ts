import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

const EXAMPLES = [...readFileSync('docs/library.md', 'utf8').matchAll(/^```js\n([^]*?)^```/gm)].map(([, code]) => code);

test.for(EXAMPLES)('example %# of the library page prints what its comments say', (code = '') => {
  const promised = code.match(/(?<=console\.log.*; \/\/ ).*/g);
  const printed = execFileSync(process.execPath, ['--input-type=module', '--eval', code], { encoding: 'utf8' });
  expect(printed.trimEnd().split('\n')).toEqual(promised);
});
