import { describe, expect, it } from 'vitest';
import { afterMany, columnFile, read, refusal } from './reading.js';

describe('a column of numbers', () => {
  it.each<[string[], string, (string | null)[]]>([
    [['1', '-20', '9007199254740993'], 'BIGINT', ['1', '-20', '9007199254740993']],
    [['1', '123456789012345678901'], 'DECIMAL(38,0)', ['1', '123456789012345678901']],
    [['1.234', '1e3', '.5', 'NaN', '-inf'], 'DOUBLE', ['1.234', '1000.0', '0.5', 'nan', '-inf']],
    [['1', 'NA', 'n/a', '', '-', ' 2 '], 'BIGINT', ['1', null, null, null, null, '2']],
    [['1,200.50', '3'], 'DOUBLE', ['1200.5', '3.0']],
    [['1,200,000', '12,34,567'], 'BIGINT', ['1200000', '1234567']],
    [['1200,5', '2,250'], 'DOUBLE', ['1200.5', '2.25']],
    [['1.200,5', '2.000'], 'DOUBLE', ['1200.5', '2000.0']],
    [['1\u00a0200,5', '2 000'], 'DOUBLE', ['1200.5', '2000.0']],
    [["1'200.5"], 'DOUBLE', ['1200.5']],
    [['(3.5)', '2-', '−1', '4'], 'DOUBLE', ['-3.5', '-2.0', '-1.0', '4.0']],
    [['$1,200.50', '-$3', '$-4'], 'DOUBLE', ['1200.5', '-3.0', '-4.0']],
    [['TRUE', 'false', 'NA'], 'BOOLEAN', ['true', 'false', null]],
    [['+420777123456'], 'VARCHAR', ['+420777123456']],
    [['01', '2'], 'VARCHAR', ['01', '2']],
    [['NA', 'NA'], 'VARCHAR', ['NA', 'NA']],
    [['536365', '536366', 'C536379'], 'VARCHAR', ['536365', '536366', 'C536379']],
    [['NA', 'EU'], 'VARCHAR', ['NA', 'EU']],
    [['1.2.10', '1.2.11'], 'VARCHAR', ['1.2.10', '1.2.11']],
  ])('%j is %s', async (written, type, values) => {
    const result = await read(columnFile('x', written));
    expect([result.types.x, result.values.x]).toEqual([type, values]);
  });

  it.each([
    ['1', '2.5', 'DOUBLE', '2.5'],
    ['1', '007', 'VARCHAR', '007'],
    ['1', 'NA', 'BIGINT', null],
    ['1.5', '1,200.5', 'DOUBLE', '1200.5'],
    ['1,200', '1,5', 'DOUBLE', '1.5'],
    ['1,200', '1,200.5', 'DOUBLE', '1200.5'],
    ['', '4', 'BIGINT', '4'],
    ['NA', '4', 'BIGINT', '4'],
    ['true', 'maybe', 'VARCHAR', 'maybe'],
  ])('takes %j and, far into the file, %j', async (usual, last, type, value) => {
    const { types, values } = await read(columnFile('x', afterMany(usual, last)));
    expect([types.x, values.x?.at(-1)]).toEqual([type, value]);
  });

  it('names the file, line and value of a stray, but only where the spec uses the column', async () => {
    const files = columnFile('x', afterMany('1.5', 'about 3', '2'));
    expect(await refusal(files)).toMatch(/invalid_data.*e\.csv, line 5002: `about 3`.*null_values.*types/);
    expect((await read(files, { mentions: () => false })).types.x).toBe('VARCHAR');
    expect((await read(files, { options: { null_values: ['about 3'] } })).values.x?.slice(-2)).toEqual([null, '2.0']);
  });

  it('does not add up two currencies', async () => {
    expect(await refusal(columnFile('x', ['$1', '€2']))).toMatch(/invalid_data.*`€2`/);
  });

  it('asks about a mark that could be either', async () => {
    const files = columnFile('x', ['5', '1,234']);
    expect(await refusal(files)).toMatch(/ambiguous_data.*line 3: `1,234`.*decimal/);
    expect(await refusal(columnFile('x', ['1.234'], ';'))).toMatch(/ambiguous_data/);
    expect((await read(files, { options: { decimal: ',' } })).values.x).toEqual(['5.0', '1.234']);
    expect((await read(files, { options: { thousands: ',' } })).values.x).toEqual(['5', '1234']);
    expect((await read(files, { mentions: () => false })).values.x).toEqual(['5', '1,234']);
  });

  it('learns the mark from another column', async () => {
    expect((await read({ 'e.csv': 'x;y\n1.234;0,5\n' })).values).toEqual({ x: ['1234'], y: ['0.5'] });
  });

  it('warns where that makes thousands of what looks like a fraction', async () => {
    const { values, warnings } = await read({ 'e.csv': 'x,y\n1.234,"0,5"\n' });
    expect(values).toEqual({ x: ['1234'], y: ['0.5'] });
    expect(warnings.join()).toMatch(/`x` are taken to separate thousands/);
    expect((await read({ 'e.csv': 'x,y\n1.234,"1,234"\n' })).values).toEqual({ x: ['1.234'], y: ['1234'] });
  });

  it('never takes the point of a JSON number for a thousands separator', async () => {
    const files = { 'e.jsonl': '{"x": 1.234, "y": "0,5"}\n' };
    expect((await read(files)).values).toEqual({ x: ['1.234'], y: ['0.5'] });
    expect((await read(files, { options: { decimal: ',' } })).values).toEqual({ x: ['1.234'], y: ['0.5'] });
  });

  it('reads full-width digits, and leaves them in text', async () => {
    const { values } = await read({ 'e.csv': 'x,ts,note\n－１２．５,２０２４－０５－１３,第１\n' });
    expect(values).toEqual({ x: ['-12.5'], ts: ['2024-05-13'], note: ['第１'] });
  });

  it('follows stated types', async () => {
    const types = { a: 'integer', B: 'text', c: 'number', d: 'boolean', e: 'number' } as const;
    const { values } = await read({ 'e.csv': 'a,b,c,d,e\n007,1.50,2,yes,\n' }, { options: { types } });
    expect(values).toEqual({ a: ['7'], b: ['1.50'], c: ['2.0'], d: ['true'], e: [null] });
    expect(await refusal(columnFile('a', ['1', '1.5']), { options: { types: { a: 'integer' } } })).toMatch(
      /`1.5`.*whole/,
    );
    expect(await refusal(columnFile('amount', ['1']), { options: { types: { amont: 'text' } } })).toMatch(/`amount`\?/);
  });
});

describe('a key', () => {
  it.each<[string[], string, (string | null)[]]>([
    [['9007199254740993', '9007199254740992'], 'BIGINT', ['9007199254740993', '9007199254740992']],
    [['123456789012345678901', '1'], 'VARCHAR', ['123456789012345678901', '1']],
    [['1.10', '1.1'], 'VARCHAR', ['1.10', '1.1']],
    [['1e3', '1000', '+1000'], 'VARCHAR', ['1e3', '1000', '+1000']],
    [['12.0', ''], 'BIGINT', ['12', null]],
    [['1', '2', '3', 'guest'], 'VARCHAR', ['1', '2', '3', 'guest']],
  ])('%j keeps its identity as %s', async (written, type, values) => {
    const result = await read(columnFile('id', written));
    expect([result.types.id, result.values.id]).toEqual([type, values]);
  });
});
