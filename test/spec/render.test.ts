import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from 'vitest';
import type { Problem } from '../../src/diagnostics/problem.js';
import { renderProblems } from '../../src/diagnostics/render.js';

function marking(lineText: string, word: string): Problem {
  const location = { path: 'x', file: 'spec.yaml', line: 12, column: lineText.indexOf(word) + 1, length: word.length };
  return {
    code: 'unknown_column',
    message: 'No such column.',
    hint: 'Try another.',
    location: { ...location, lineText },
  };
}

const linesOf = (problem: Problem): string[] => renderProblems([problem]).split('\n');

describe('renderProblems', () => {
  it('shows the place, the line and the hint', () => {
    expect(linesOf(marking('x: sum(amuont)', 'amuont'))).toEqual([
      'spec.yaml:12:8: error[unknown_column]: No such column.',
      '  12 | x: sum(amuont)',
      '     |        ^^^^^^',
      '  hint: Try another.',
    ]);
  });

  it('lines the marks up after tabs, wide characters and accents', () => {
    expect(linesOf(marking('\t金額 e\u0301 数量', '数量'))[2]).toBe(`     | ${' '.repeat(11)}^^^^`);
  });

  it('trims a long line around the place', () => {
    const [, line = '', marks = ''] = linesOf(marking(`${'a + '.repeat(500)}oops${' + b'.repeat(500)}`, 'oops'));
    expect(line).toMatch(/^ {2}12 \| ….{110}…$/);
    expect(marks.indexOf('^^^^')).toBe(line.indexOf('oops'));
  });

  it('falls back on the key path, then on nothing', () => {
    const problem: Problem = { code: 'invalid_value', message: 'Bad.' };
    expect(linesOf({ ...problem, location: { path: 'features.x' } })).toEqual([
      'features.x: error[invalid_value]: Bad.',
    ]);
    expect(linesOf(problem)).toEqual(['error[invalid_value]: Bad.']);
  });

  it('adds only colour when asked to, and passes on no control codes', () => {
    const problems = [marking('x: \u001B[2J oops', 'oops')];
    const [plain, coloured] = [renderProblems(problems), renderProblems(problems, { colour: true })];
    expect(plain).not.toContain('\u001B');
    expect(coloured).not.toBe(plain);
    expect(stripVTControlCharacters(coloured)).toBe(plain);
  });

  it('counts the problems that it leaves out', () => {
    const text = renderProblems(Array.from({ length: 25 }, () => marking('x', 'x')));
    expect(text.match(/error\[/g)).toHaveLength(20);
    expect(text).toMatch(/and 5 more errors\.$/);
  });
});
