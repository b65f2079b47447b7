import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { afterMany, read, refusal, ZONED } from './reading.js';

const ROWS = [
  { id: '7', ts: '2024-06-01T01:00:00+02:00', amount: 1200.5, city: 'Zlín' },
  { id: '8', ts: '2024-05-21T08:00:00Z', amount: 3 },
];
const LINES = ROWS.map((row) => `${JSON.stringify(row)}\n`).join('');

describe('JSON', () => {
  it.each<[string, string | Buffer]>([
    ['e.jsonl', LINES],
    ['e.jsonl.gz', gzipSync(LINES)],
    ['array.json', JSON.stringify(ROWS, null, 2)],
    ['wrapped.json', JSON.stringify({ count: 2, data: ROWS })],
    ['no-extension', LINES],
    ['marked.json', `\ufeff${JSON.stringify(ROWS)}`],
    ['utf16.jsonl', iconv.encode(LINES, 'utf-16le', { addBOM: true })],
    ['legacy.jsonl', iconv.encode(LINES, 'cp1252')],
    ['cr.jsonl', LINES.replaceAll('\n', '\r')],
    ['comment.jsonl', `// exported today\n${LINES}\n  \n`],
    ['numbers-as-text.jsonl', LINES.replace('1200.5', '"1200.5"')],
    ['padded-key.jsonl', LINES.replace('city', ' city ')],
  ])('reads %s', async (name, content) => {
    const { types, values } = await read({ [name]: content });
    expect(types).toEqual({ id: 'VARCHAR', ts: ZONED, amount: 'DOUBLE', city: 'VARCHAR' });
    expect(values).toEqual({
      id: ['7', '8'],
      ts: ['2024-05-31 23:00:00', '2024-05-21 08:00:00'],
      amount: ['1200.5', '3.0'],
      city: ['Zlín', null],
    });
  });

  it('keeps long keys, nested values and empty texts', async () => {
    const { values } = await read({ 'e.jsonl': '{"id": 123456789012345678901, "at": {"x": [1]}, "note": ""}' });
    expect(values).toEqual({ id: ['123456789012345678901'], at: ["{'x': [1]}"], note: [''] });
  });

  it('does not lose a key that two files spell in different case', async () => {
    const files = { 'a.jsonl': '{"id": 1, "x": 1}', 'b.jsonl': '{"id": 2, "X": 2}' };
    expect(await refusal(files)).toMatch(/ambiguous_data.*b\.jsonl, line 1: the key `X` is spelt `x`/);
  });

  it('finds a key and a fraction that first appear far into the file', async () => {
    const lines = [...Array<string>(30_000).fill('{"x": 1}'), '{"x": 1.5, "late": true}'];
    const { values } = await read({ 'e.jsonl': lines.join('\n') });
    expect([values.x?.at(-1), values.late?.at(-1)]).toEqual(['1.5', 'true']);
  });

  it.each([
    [afterMany('{"x": 1.5}', '{"x": "much"}').join('\n'), /invalid_data.*e\.jsonl, line 5001: `much`/],
    [`${LINES}{"id": "9", "ts": "20`, /unreadable_source.*e\.jsonl, line 3/],
    ['[1, 2]', /unreadable_source.*array of objects/],
    ['', /e\.jsonl is empty/],
  ])('refuses bad input, case %#', async (content, message) => {
    expect(await refusal({ 'e.jsonl': content })).toMatch(message);
  });
});
