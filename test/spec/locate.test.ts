import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import type { Location, Place } from '../../src/diagnostics/problem.js';
import { checkSpec } from '../../src/spec/check.js';
import { checkYaml, HEAD } from './support.js';

function marked({ lineText = '', column = 1, length = 0 }: Location): string {
  return lineText.slice(column - 1, column - 1 + length);
}

/** Where `NEEDLE` in the top-level condition is said to be. */
function locateNeedle(yaml: string): Location {
  const checked = checkYaml(yaml);
  return checked.locate({ path: ['where', 0], offset: String(checked.spec.where).indexOf('NEEDLE'), length: 6 });
}

describe('a stretch of a value', () => {
  it.each([
    ['plain', 'where: a + NEEDLE', 4],
    ['plain over two lines', 'where: a +\n\n    b + NEEDLE', 6],
    ['in single quotes', "where: 'a = ''x'' OR NEEDLE'", 4],
    ['in double quotes', String.raw`where: "\"a\" \t\u00e9\U0001F600\x20\\ NEEDLE"`, 4],
    ['with an escaped line end', 'where: "a + \\\n  NEEDLE"', 5],
    ['literal', 'where: |- # a note\n  a +\n    NEEDLE\n', 6],
    ['folded', 'where: >\n  a +\n  b\n\n  + NEEDLE\n', 8],
    ['behind an anchor and a tag', 'where: &w !!str a + NEEDLE', 4],
    ['through an alias', 'category: &w a + NEEDLE\nwhere: *w', 4],
    ['through a merge', 'steps: &s\n  where: a + NEEDLE\n<<: *s', 5],
    ['under a misspelt key', 'wher: a + NEEDLE', 4],
    ['with Windows line ends', 'where: |\r\n  a +\r\n  NEEDLE\r\n', 6],
  ])('%s', (_, yaml, line) => {
    const location = locateNeedle(HEAD + yaml);
    expect([location.line, marked(location)]).toEqual([line, 'NEEDLE']);
  });

  it('is found in any text, however YAML writes it', () => {
    const text = fc.string({
      unit: fc.oneof(fc.constantFrom(...` \n\t'"\\#:é😀`), fc.string({ unit: 'binary', maxLength: 1 })),
    });
    const style = fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_FOLDED', 'BLOCK_LITERAL');
    const property = fc.property(text, text, style, (before, after, defaultStringType) => {
      const spec = { source: 'a.csv', where: `${before}NEEDLE${after}` };
      expect(marked(locateNeedle(stringify(spec, { defaultStringType, defaultKeyType: 'PLAIN' })))).toBe('NEEDLE');
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe('a path', () => {
  const checked = checkYaml(`${HEAD}windows: [7d, [], 14x]\nsteps:\n  features:\n    n: count(*)\n`);

  it.each<[Place, string]>([
    [{ path: ['entity'] }, 'id'],
    [{ path: ['entity'], onKey: true }, 'entity'],
    [{ path: ['windows', 1] }, '14x'],
    [{ path: ['steps', 0, 'features', 'n', 'expr'], offset: 6 }, '*'],
    [{ path: ['steps', 0, 'features', 'n'], onKey: true }, 'n'],
    [{ path: ['steps', 0, 'features', 'absent'], offset: 3 }, 'features'],
    [{ path: ['time', 'column'] }, 'ts'],
  ])('%j', (place, text) => expect(marked(checked.locate(place))).toBe(text));

  it('stands alone where there is no file', () => {
    expect(checkSpec({ source: 'a.csv' }).locate({ path: ['steps', 1, 'as_of'] })).toEqual({ path: 'steps.1.as_of' });
  });
});
