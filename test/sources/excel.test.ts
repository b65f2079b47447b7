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
