import { describe, expect, it } from 'vitest';
import { checkYaml, HEAD, yamlError } from './support.js';

const feature = (line: string): string => `${HEAD}features:\n  ${line}\n  other: count(*)\n`;

/** The line that goes wrong, and the text that the hint must offer in its place. */
const QUOTING_SLIPS: [line: string, wrong: string, right: string][] = [
  ['x: {expr: {agg}, for: {agg: [1]}}', '{agg}', '"{agg}"'],
  ['x: {agg}', '{agg}', '"{agg}"'],
  ['x: {agg}(amount)', '{agg}(amount)', '"{agg}(amount)"'],
  ['x: {a} + {b}', '{a} + {b}', '"{a} + {b}"'],
  ['{agg}_{window}: sum(a)', '{agg}_{window}', '"{agg}_{window}"'],
  ['x: {expr: last(a, true), default: 0}', 'last(a, true)', '"last(a, true)"'],
  ['x: {expr: coalesce(a, 1, 1, f(b, c))}', 'coalesce(a, 1, 1, f(b, c))', '"coalesce(a, 1, 1, f(b, c))"'],
  ['x: {expr: sum(a), description: Spend, in crowns}', 'Spend, in crowns', '"Spend, in crowns"'],
  ['x: {expr: sum(a), windows: 7d,30d}', '7d,30d', '"7d,30d"'],
  ['x: {expr: sum(a), where: [b IN (1, 2), c]}', 'b IN (1, 2)', '"b IN (1, 2)"'],
  ['x: {expr: n_{window}}', 'n_{window}', '"n_{window}"'],
  ['x: {expr: n_{window} > 0, default: 0}', 'n_{window} > 0', '"n_{window} > 0"'],
  ["x: count_if(note = 'to: me')", "count_if(note = 'to: me')", `"count_if(note = 'to: me')"`],
  ["x: count_if(note = 'room #1')", "count_if(note = 'room #1')", `"count_if(note = 'room #1')"`],
  ['x: "Unit Price" * 2', '"Unit Price" * 2', `'"Unit Price" * 2'`],
  [`x: 'a' || "b"`, `'a' || "b"`, `'''a'' || "b"'`],
  ['x: !flag AND b', '!flag AND b', '"!flag AND b"'],
];

describe('a value that needs quotes', () => {
  it.each(QUOTING_SLIPS)('%s', (line, wrong, right) => {
    const { problems } = yamlError(feature(line));
    expect(problems).toHaveLength(1);
    expect(problems[0]).toMatchObject({
      code: 'spec_syntax',
      hint: `Put it in quotes: ${right}`,
      location: { line: 5, column: 3 + line.indexOf(wrong), length: wrong.length },
    });
    expect(checkYaml(feature(line.replace(wrong, right))).problems).toEqual([]);
  });
});

describe('YAML that is fine', () => {
  it.each([
    'x: sum(a) # the total (net)',
    "x: sum(a) # the client's total",
    "x: {expr: sum(a), description: The client's total (net, default: 0}",
    'x: {expr: sum(a), where: , default: 0}',
    'x: {expr: a::INTEGER}',
  ])('%s', (line) => expect(checkYaml(feature(line)).problems).toEqual([]));
});

describe('rendered errors', () => {
  it.each(
    Object.entries({
      'a template as a key in a flow map': `${HEAD}features: {n_{window}: count(*)}\n`,
      'a template in a flow list': `${HEAD}drop: [a, n_{window}]\n`,
      'a tab': `${HEAD}features:\n\tn: count(*)\n`,
      'uneven indenting': `${HEAD}features:\n    a: count(*)\n  b: count(*)\n`,
      'a key indented too far': `${HEAD}features:\n  a: count(*)\n    b: count(*)\n`,
      'no space after a colon': `${HEAD}as_of:2024-06-01\nwindows: 7d\n`,
      'a repeated key': `${HEAD}features:\n  n: count(*)\n  n: sum(a)\n`,
      'two documents': `${HEAD}---\nas_of: 2024-06-01\n`,
      'an empty file': '# nothing yet\n',
      'a data file': 'id,ts\n1,2024-06-01\n',
      'a reserved key': `${HEAD}features:\n  __proto__: count(*)\n`,
      'a glob': 'source: *.csv\n',
      'a time format': 'source: a.csv\ntime:\n  column: ts\n  format: %d.%m.%Y\n',
      'a time format in a flow map': 'source: a.csv\ntime: {column: ts, format: %d.%m.%Y}\n',
      'a Windows path': 'source: "C:\\data\\events.csv"\n',
      'an open bracket': `${HEAD}windows: [7d, 30d\nfeatures:\n  n: count(*)\n`,
      'an open quote': `${HEAD}where: "a > 1\nas_of: 2024-06-01\n`,
      'a merge of text': `${HEAD}<<: text\n`,
      'a list as a key': `${HEAD}[a]: b\n`,
      'two traps': `${HEAD}features:\n  a: "b" + 1\n  c: {d}(e)\n`,
      'a slip and a misspelt key': `${HEAD}windws: 7d\nfeatures: {x: last(a, true)}\n`,
    }),
  )('%s', (_, yaml) => expect(yamlError(yaml).message).toMatchSnapshot());
});
