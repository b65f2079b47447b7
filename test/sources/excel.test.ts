import { strFromU8, strToU8, unzipSync, zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { type Files, read, refusal } from './reading.js';

type Cell = string | number | boolean | Date | null;

async function workbook(sheets: Record<string, Cell[][]>): Promise<Files> {
  const all = Object.entries(sheets).map(([sheet, data]) => ({ sheet, data, dateFormat: 'dd/mm/yyyy hh:mm' }));
  return { 'e.xlsx': await writeWorkbook(all).toBuffer() };
}

const EVENTS: Cell[][] = [
  ['Card export'],
  [],
  [' id', 'ts', 'amount', 'paid'],
  ['007', new Date('2024-05-13T00:00:00Z'), 1200.5, true],
  [],
  [7, new Date('2024-05-21T09:30:00Z'), 'NA', false],
  ['Total', null, 1200.5, null],
];

describe('a workbook', () => {
  it('has a warning for a dated total among its rows', async () => {
    const day = new Date('2024-06-30');
    const May = [
      ['id', 'ts', 'x'],
      ['a', day, 1],
      ['Total', day, 1],
      ['b', day, 2],
    ];
    const { warnings } = await read(await workbook({ May }), { mentions: () => false });
    expect(warnings).toEqual([expect.stringContaining('line 3: `Total` looks like a line of totals')]);
  });

  it('is read from the sheet that has the columns', async () => {
    const { values, guesses, needsConversion } = await read(await workbook({ Notes: [['a', 'b']], May: EVENTS }));
    expect(values).toEqual({
      id: ['007', '7'],
      ts: ['2024-05-13 00:00:00', '2024-05-21 09:30:00'],
      amount: ['1200.5', null],
      paid: ['true', 'false'],
    });
    expect(guesses).toEqual(expect.arrayContaining(['sheet: May', 'skip: 2', 'footer: 1']));
    expect(needsConversion).toBe(true);
  });

  it('keeps every minute of a day exact', async () => {
    const times = Array.from({ length: 1440 }, (_, minute) => new Date(Date.UTC(2024, 4, 13, 0, minute)));
    const { values } = await read(await workbook({ May: [['ts'], ...times.map((time) => [time])] }));
    expect(values.ts).toEqual(times.map((time) => time.toISOString().replace('T', ' ').slice(0, 19)));
  });

  it('asks which sheet where two fit', async () => {
    const files = await workbook({
      May: EVENTS,
      June: [
        ['id', 'ts'],
        ['b', '2024-06-01'],
      ],
    });
    expect(await refusal(files)).toMatch(/ambiguous_data.*sheet: May/);
    expect((await read(files, { options: { sheet: 'june' } })).values.id).toEqual(['b']);
    expect((await read(files, { options: { sheet: 2 } })).values.id).toEqual(['b']);
    expect(await refusal(files, { options: { sheet: 'Juen' } })).toMatch(/Did you mean `June`/);
  });

  it('keeps its numbers, whatever mark those typed as text have', async () => {
    const files = await workbook({
      May: [
        ['x', 'y'],
        [1.234, '0,5'],
      ],
    });
    expect((await read(files)).values).toEqual({ x: ['1.234'], y: ['0.5'] });
    const mixed = await workbook({ May: [['x'], [1.234], ['0,5']] });
    expect((await read(mixed, { options: { decimal: ',' } })).values.x).toEqual(['1.234', '0.5']);
  });

  it('names the row of a stray value', async () => {
    expect(await refusal(await workbook({ May: [['x'], [1.5], [], ['much']] }))).toMatch(/e\.xlsx, line 4: `much`/);
  });

  it('explains what it cannot open', async () => {
    expect(await refusal({ 'e.xls': Buffer.from('d0cf11e0a1b11ae1', 'hex') })).toMatch(/Save it as \.xlsx/);
    expect(await refusal({ 'e.xlsx': Buffer.from('504b03040000', 'hex') })).toMatch(/unreadable_source.*e\.xlsx/);
  });
});

describe('a formula', () => {
  /** The cell B3 or B4 is replaced. Row 4 holds the total. */
  async function withCell(address: string, cell: string, settings = ''): Promise<Files> {
    const rows = [
      ['id', 'x'],
      ['a', 1],
      ['b', 2],
      ['Total', 3],
    ];
    const entries = unzipSync((await workbook({ May: rows }))['e.xlsx'] as Buffer);
    const edit = (name: string, from: RegExp, to: string) =>
      (entries[name] = strToU8(strFromU8(entries[name]!).replace(from, to)));
    edit('xl/worksheets/sheet1.xml', new RegExp(`<c r="${address}".*?</c>`), `<c r="${address}"${cell}</c>`);
    edit('xl/workbook.xml', /(?=<\/workbook>)/, settings);
    return { 'e.xlsx': Buffer.from(zipSync(entries)) };
  }

  it.each([
    ['><f>B2*2</f><v/>', ''],
    ['><f>B2*2</f>', ''],
    [' t="str"><f>B2*2</f>', ''],
    ['><f>B2*2</f><v>0</v>', '<calcPr fullCalcOnLoad="1"/>'],
  ])('with no stored result is refused where it is used: %s', async (cell, settings) => {
    const files = await withCell('B3', cell, settings);
    expect(await refusal(files)).toMatch(/invalid_data.*line 3: the formula in the column `x`/);
    const { values, warnings } = await read(files, { mentions: () => false });
    expect(values.x).toEqual(['1', null]);
    expect(warnings.join()).toContain('no stored result');
  });

  it.each([
    ['B3', '><f>B2-1</f><v>0</v>', ['1', '0']],
    ['B3', ' t="str"><f>""</f><v></v>', ['1', null]],
    ['B4', '><f>SUM(B2:B3)</f><v/>', ['1', '2']],
  ])('is no fault in %s as %s', async (address, cell, values) => {
    expect((await read(await withCell(address, cell))).values.x).toEqual(values);
  });

  it('that gave an error is NULL, with a warning', async () => {
    const files = await withCell('B3', ' t="e"><f>1/0</f><v>#DIV/0!</v>');
    const { values, warnings } = await read(files);
    expect(values.x).toEqual(['1', null]);
    expect(warnings.join()).toMatch(/line 3: the column `x` has 1 error cell, such as `#DIV\/0!`/);
    expect((await read(files, { options: { null_values: '#DIV/0!' } })).warnings.join()).not.toContain('error cell');
  });
});
