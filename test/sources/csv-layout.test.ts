import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { afterMany, columnFile, read, refusal } from './reading.js';

const LINES = ['id,ts,amount,city', '007,2024-05-13 10:00:00,1200.5,Zlín', '7,2024-05-21 08:00:00,3,Köln'];
const [HEADER, FIRST, SECOND] = LINES;
const CLEAN = `${LINES.join('\n')}\n`;
const VALUES = {
  id: ['007', '7'],
  ts: ['2024-05-13 10:00:00', '2024-05-21 08:00:00'],
  amount: ['1200.5', '3.0'],
  city: ['Zlín', 'Köln'],
};

describe('the same table, saved another way', () => {
  it.each<[string, string | Buffer]>([
    ['plain', CLEAN],
    ['a byte-order mark and CRLF', `\ufeff${CLEAN.replaceAll('\n', '\r\n')}`],
    ['gzip under a plain name', gzipSync(CLEAN)],
    ['semicolons', CLEAN.replaceAll(',', ';')],
    ['tabs', CLEAN.replaceAll(',', '\t')],
    ['bars', CLEAN.replaceAll(',', '|')],
    ['a sep line', `sep=:\n${CLEAN.replace(/[^,\n]+/g, '"$&"').replaceAll(',', ':')}`],
    ['a title', `Cards, May 2024\n\n${CLEAN}`],
    ['a byte-order mark before an empty line', `\ufeff\n${CLEAN}`],
    ['a row of group names', `Who,,What,\n${CLEAN}`],
    ['empty rows', `${HEADER}\n\n${FIRST}\n,,,\n , , , \n${SECOND}\n\n\n`],
    ['no final line end', CLEAN.trimEnd()],
    ['spaces after separators', CLEAN.replaceAll(',', ', ')],
    ['a separator at the end of each line', CLEAN.replaceAll('\n', ',\n')],
    ['spaces before quotes', CLEAN.replace(/,([^,\n]+)/g, ', "$1"')],
    ['separate accents', CLEAN.normalize('NFD')],
  ])('goes straight to DuckDB: %s', async (_, content) => {
    const { values, needsConversion } = await read({ 'e.csv': content });
    expect(values).toEqual(VALUES);
    expect(needsConversion).toBe(false);
  });

  it.each<[string, string | Buffer]>([
    ['UTF-16', iconv.encode(CLEAN, 'utf-16le', { addBOM: true })],
    ['UTF-16 with no mark', iconv.encode(CLEAN, 'utf-16be')],
    ['gzipped UTF-32', gzipSync(iconv.encode(CLEAN, 'utf-32le', { addBOM: true }))],
    ['Windows-1252', iconv.encode(CLEAN, 'cp1252')],
    ['two encodings', Buffer.concat([Buffer.from(`${HEADER}\n${FIRST}\n`), iconv.encode(`${SECOND}`, 'cp1252')])],
    ['CR', CLEAN.replaceAll('\n', '\r')],
    ['mixed line ends', `${HEADER}\r\n${FIRST}\n${SECOND}\r\n`],
    ['a line of spaces', `${HEADER}\n${FIRST}\n   \n${SECOND}\n`],
    ['a quoted title of two lines', `"Cards\nMay"\n${CLEAN}`],
    ['aligned quotes', CLEAN.replace(/,([^,\n]+)/g, ',   "$1"')],
    ['a note in a row of its own', `${CLEAN}Exported by the bank,,,\n`],
    ['a code fence', `\`\`\`csv\n${CLEAN}\`\`\`\n`],
    ['totals and a note', `${CLEAN}Total,,1203.5,\n\nExported by the bank\n`],
  ])('is converted: %s', async (_, content) => {
    const { values, needsConversion } = await read({ 'e.csv': content });
    expect(values).toEqual(VALUES);
    expect(needsConversion).toBe(true);
  });
});

describe('what is reported', () => {
  it('spells out the reader options for a clean file', async () => {
    const { relation, files, guesses } = await read({ 'e.csv': CLEAN });
    expect(relation?.sql.replace(files[0] ?? '', 'e.csv')).toMatchInlineSnapshot(`
      "read_csv(
        'e.csv',
        auto_detect = false,
        header = true,
        delim = ',',
        quote = '"',
        escape = '"',
        columns = {'id': 'VARCHAR', 'ts': 'TIMESTAMP', 'amount': 'DOUBLE', 'city': 'VARCHAR'}
      )"
    `);
    expect(guesses).toEqual(['types: {id: text}']);
  });

  it('words guesses as options', async () => {
    const content = iconv.encode('Title\nid;ts;x\na;13.05.2024;1.200,5\n', 'utf-16le', { addBOM: true });
    expect((await read({ 'e.csv': content })).guesses).toEqual([
      'encoding: utf-16le',
      "delimiter: ';'",
      'skip: 1',
      "date_formats: {ts: '%d.%m.%Y'}",
      "decimal: ',', thousands: '.'",
    ]);
  });

  it('gives columns but no SQL for a file that it may not convert', async () => {
    const { relation, types } = await read({ 'e.csv': iconv.encode(CLEAN, 'cp1252') }, { convert: false });
    expect(relation).toBeUndefined();
    expect(types).toEqual({ id: 'VARCHAR', ts: 'TIMESTAMP', amount: 'DOUBLE', city: 'VARCHAR' });
  });
});

describe('code pages', () => {
  const cities = (names: string[], encoding: string): Record<string, Buffer> => ({
    'e.csv': iconv.encode(`id,city\n${names.map((name) => `a,${name}\n`).join('')}`, encoding),
  });

  it('shows what its guess gives, and takes a stated one', async () => {
    const files = cities(['Plzeň'], 'cp1250');
    expect((await read(files)).warnings.join()).toMatch(/windows-1252.*Plzeò.*`encoding`/);
    expect((await read(files, { options: { encoding: 'windows-1250' } })).values.city).toEqual(['Plzeň']);
  });

  it.each([
    ['cp1251', ['Москва', 'Новосибирск', 'Нижний Новгород', 'Ростов на Дону', 'Краснодар', 'Воронеж', 'Пермь']],
    ['shift_jis', ['さいたま市の店', 'つくば市のスーパー', 'いわきのコンビニ', '東京のレストラン', 'ひたちなか']],
  ])('tells %s', async (encoding, names) => {
    expect((await read(cities(names, encoding))).values.city).toEqual(names);
  });

  it('asks where there is too little text', async () => {
    expect(await refusal(cities(['東京'], 'shift_jis'))).toMatch(/ambiguous_data.*`encoding`/);
  });

  it('notices a legacy byte far into the file', async () => {
    const names = [...Array<string>(50_000).fill('Brno'), 'Šumperk €'];
    expect((await read(cities(names, 'cp1252'))).values.city?.at(-1)).toBe('Šumperk €');
  });

  it('refuses a stated encoding that the bytes do not fit', async () => {
    const message = await refusal(cities(['Brno', 'Köln'], 'cp1252'), { options: { encoding: 'utf-8' } });
    expect(message).toMatch(/invalid_data.*e\.csv, line 3.*utf-8/);
  });
});

describe('headers and rows', () => {
  it('trims names and makes them unique', async () => {
    const { types } = await read({ 'e.csv': ', ID ,x,X,x_1\n0,a,1,2,3\n' });
    expect(Object.keys(types)).toEqual(['column0', 'ID', 'x', 'X_2', 'x_1']);
  });

  it('keeps the first row of a file with no header', async () => {
    const files = { 'e.csv': 'a,2024-05-01,1\nb,2024-05-02,2\n' };
    expect((await read(files)).values.column0).toEqual(['a', 'b']);
    expect((await read(files, { options: { header: ['id', 'ts', 'x'] } })).values.id).toEqual(['a', 'b']);
  });

  it('finds the header with no spec to go by', async () => {
    const { values } = await read(
      { 'e.csv': `Report,May\n\n${CLEAN}` },
      { keys: [], times: [], mentions: () => false },
    );
    expect(values).toEqual(VALUES);
  });

  it('reads a header with no rows', async () => {
    const { types, values } = await read({ 'e.csv': `${HEADER}\n` });
    expect([types.ts, values.ts]).toEqual(['TIMESTAMP', []]);
  });

  it.each([
    [`${CLEAN}8,2024-05-22,1,a,b\n`, /line 4: the row has 5 fields.*4/],
    [`${CLEAN}8,2024-05-2`, /line 4: the row has 2 fields.*ragged/],
    [`${HEADER}\n8,2024-05-22,1,"Brno\n${FIRST}\n`, /line 2: a quote is never closed/],
    [`${CLEAN}${CLEAN}`, /line 4: `ts`.*header seems to be repeated/],
    ['<html><table></table></html>', /holds HTML/],
    ['\n', /e\.csv is empty/],
  ])('refuses %j', async (content, message) => {
    expect(await refusal({ 'e.csv': content })).toMatch(message);
  });

  it('notices a gzipped file that is cut short', async () => {
    const whole = gzipSync(`id,x\n${Array.from({ length: 200_000 }, (_, at) => `${at},a\n`).join('')}`);
    expect(await refusal({ 'e.csv.gz': whole.subarray(0, -5000) })).toMatch(/unreadable_source.*e\.csv\.gz/);
  });

  it('follows stated options', async () => {
    const options = { delimiter: '~', skip: 1, footer: 1, ragged: true, quote: '', trim: false, null_values: '?' };
    const { values } = await read({ 'e.csv': 'id~x\nid~x\n"a~ b\nc\nd~?\nend~1\n' }, { options });
    expect(values).toEqual({ id: ['"a', 'c', 'd'], x: [' b', null, null] });
  });

  it('passes over a row of units, but not a row of missing values', async () => {
    const { values, warnings } = await read({ 'e.csv': 'id,ts,x\n,UTC,[kg]\na,2024-05-13,2\n' });
    expect(values).toEqual({ id: ['a'], ts: ['2024-05-13'], x: ['2'] });
    expect(warnings.join()).toMatch(/line 2 is taken for a row of units/);
    expect((await read({ 'e.csv': 'id,ts,x\n,NA,NA\na,2024-05-13,2\n' })).values.x).toEqual([null, '2']);
  });

  it.each([',,0/1,', '(id),date,flag,text', 'text,yyyy-mm-dd,[0/1],', ',,EUR,name', '-,-,%,-'])(
    'passes over the units `%s`',
    async (units) => {
      const { values } = await read({ 'e.csv': `id,ts,y,z\n${units}\na,2024-05-13,,p\nb,2024-05-14,1,q\n` });
      expect([values.id, values.y]).toEqual([
        ['a', 'b'],
        [null, '1'],
      ]);
    },
  );

  it('tells a dated line of totals from an entity called Total', async () => {
    const ids = async (...rows: string[]) => (await read({ 'e.csv': `id,ts,x,y\n${rows.join('\n')}\n` })).values.id;
    const [a, total] = ['a,06/13/2024,1,EUR', 'Total,06/30/2024,1,EUR'];
    expect(await ids(a, total)).toEqual(['a']);
    expect(await ids(total, a, total)).toEqual(['Total', 'a', 'Total']);
    expect(await ids(a, total, total)).toEqual(['a', 'Total', 'Total']);
  });

  it('reads a minus between a number and its currency', async () => {
    const { values } = await read({ 'e.csv': 'id;x\na;1.200,50 €\nb;45,10- €\nc;3-€\n' });
    expect(values.x).toEqual(['1200.5', '-45.1', '-3.0']);
  });

  it('needs no conversion for a line break in the last cell', async () => {
    const { values, needsConversion } = await read({ 'e.csv': 'id,x\r\na,"one\ntwo"\r\n' });
    expect([values.x, needsConversion]).toEqual([['one\ntwo'], false]);
  });

  it('reads quotes escaped with a backslash', async () => {
    expect((await read({ 'e.csv': 'id,x\na,"the \\"best\\" one"\n' })).values.x).toEqual(['the "best" one']);
  });

  it('unites files by column name, in name order', async () => {
    const files = { 'in/m=05/b.csv': iconv.encode('x;id\n2.5;é\n', 'cp1252'), 'in/m=04/a.csv': 'id,X,y\na,1,b\n' };
    const { values } = await read(files, { paths: ['in'] });
    expect(values).toEqual({ id: ['a', 'é'], X: ['1.0', '2.5'], y: ['b', null], m: ['04', '05'] });
  });

  it('drops spaces that first appear far into the file', async () => {
    expect((await read(columnFile('x', afterMany('a', ' b ')))).values.x?.at(-1)).toBe('b');
  });

  it('keeps any text as it is', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'a\'"\\,;\n\t-/*é字😀'), maxLength: 8 }).map((one) => `q${one}q`);
    const keeps = fc.asyncProperty(fc.array(text, { minLength: 1, maxLength: 4 }), async (texts) => {
      expect((await read(columnFile('id', texts))).values.id).toEqual(texts);
    });
    await fc.assert(keeps, { seed: 1, numRuns: 60 });
  });
});
