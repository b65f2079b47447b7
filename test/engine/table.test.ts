import fc from 'fast-check';
import widthOf from 'string-width';
import { expect, test } from 'vitest';
import { widthOf as ownWidthOf } from '../../src/diagnostics/display-width.js';
import { renderTable } from '../../src/output/table.js';

const lines = (...texts: string[]): string => `${texts.join('\n')}\n`;

test('numbers line up, and wide characters are measured', () => {
  const rows = [
    { city: '東京', spend: 1234.5600000001, tags: ['a', 1 / 3], id: 9007199254740993n },
    { city: null, spend: 2, tags: { x: null }, id: 7 },
    { city: 'a\n\u001B[2J', spend: 1.23456e-9, tags: [], id: null },
  ];
  expect(renderTable(['city', 'spend', 'tags', 'id'], rows, { width: 80 })).toBe(
    lines(
      'city        spend  tags                       id',
      '───────  ────────  ───────────  ────────────────',
      '東京      1234.56  [a, 0.3333]  9007199254740993',
      'NULL         2.00  {x: NULL}                   7',
      'a\\n�[2J  1.235e-9  []                       NULL',
    ),
  );
});

test('long text is cut first, and then what is left out is counted', () => {
  const rows = [{ note: 'x'.repeat(100), n: 1, another_column: 2 }];
  expect(renderTable(['note', 'n', 'another_column'], rows, { width: 30, rowCount: 1201 })).toBe(
    lines(
      `note${' '.repeat(25)}n`,
      `${'─'.repeat(27)}  ─`,
      `${'x'.repeat(26)}…  1`,
      '… 1,200 more rows, 1 more column',
    ),
  );
});

test('any text fits the width, on one line and without control characters', () => {
  const text = fc.oneof(fc.string({ unit: 'grapheme', size: 'medium' }), fc.string({ unit: 'binary-ascii' }));
  const table = fc.dictionary(text, text, { minKeys: 1 });
  fc.assert(
    fc.property(table, fc.integer({ min: 20, max: 200 }), (row, width) => {
      const printed = renderTable(Object.keys(row), [row], { width }).split('\n');
      expect(printed.length).toBeLessThanOrEqual(5);
      expect(printed.filter((line) => widthOf(line) > width || /\p{Cc}/u.test(line))).toEqual([]);
    }),
    { seed: 1 },
  );
});

test.for(['plain', 'Žluťoučký', 'e\u0301', '東京', '한글', '👩‍👩‍👧', '🇨🇿', '❤️', '1️⃣', '©', 'a\u200Bb'])(
  'measures %s as string-width does',
  (text) => expect(ownWidthOf(text)).toBe(widthOf(text)),
);
