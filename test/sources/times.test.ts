import { describe, expect, it } from 'vitest';
import { afterMany, columnFile, read, refusal, ZONED } from './reading.js';

describe('a time column', () => {
  it.each([
    ['2024-05-13', 'DATE', '2024-05-13'],
    ['20240513', 'DATE', '2024-05-13'],
    ['2024/5/3', 'DATE', '2024-05-03'],
    ['13/05/24', 'DATE', '2024-05-13'],
    ['5. 6. 2024', 'DATE', '2024-06-05'],
    ['3-JUN-24', 'DATE', '2024-06-03'],
    ['13 Sept 2024', 'DATE', '2024-09-13'],
    ['June 3rd, 2024', 'DATE', '2024-06-03'],
    ['13JUN2024', 'DATE', '2024-06-13'],
    ['Monday, June 3, 2024', 'DATE', '2024-06-03'],
    ['2024-05-13T10:00', 'TIMESTAMP', '2024-05-13 10:00:00'],
    ['2024-05-13 10:00:00.123456789', 'TIMESTAMP', '2024-05-13 10:00:00.123456'],
    ['2024-05-13 9:05:00,25', 'TIMESTAMP', '2024-05-13 09:05:00.25'],
    ['20240513101112', 'TIMESTAMP', '2024-05-13 10:11:12'],
    ['5/13/2024 12:30 AM', 'TIMESTAMP', '2024-05-13 00:30:00'],
    ['Jun 3, 2024 at 9:30pm', 'TIMESTAMP', '2024-06-03 21:30:00'],
    ['2024-06-01T01:00:00+02:00', ZONED, '2024-05-31 23:00:00'],
    ['2024-06-01T01:00-0530', ZONED, '2024-06-01 06:30:00'],
    ['2024-06-01T01:00Z', ZONED, '2024-06-01 01:00:00'],
    ['2024-06-01 01:00:00.5 UTC', ZONED, '2024-06-01 01:00:00.5'],
    ['Mon, 13 May 2024 10:00:00 GMT', ZONED, '2024-05-13 10:00:00'],
    ['Mon May 13 10:00:00 +0200 2024', ZONED, '2024-05-13 08:00:00'],
    ['13/May/2024:10:00:00 +0200', ZONED, '2024-05-13 08:00:00'],
    ['1717199999', ZONED, '2024-05-31 23:59:59'],
    ['1717199999.000001', ZONED, '2024-05-31 23:59:59.000001'],
    ['1717199999999', ZONED, '2024-05-31 23:59:59.999'],
    ['1717199999999999999', ZONED, '2024-05-31 23:59:59.999999'],
    ['202405131011', 'TIMESTAMP', '2024-05-13 10:11:00'],
    ['soon', 'VARCHAR', 'soon'],
    ['1200.5', 'DOUBLE', '1200.5'],
  ])('%s is a %s', async (written, type, value) => {
    const { types, values } = await read(columnFile('ts', [written, '']), { timezone: 'Europe/Prague' });
    expect([types.ts, values.ts]).toEqual([type, [value, null]]);
  });

  it.each([
    ['2024-05-13', '2024-05-13 10:00:00', '2024-05-13 00:00:00', '2024-05-13 10:00:00'],
    ['2024-05-13 10:00:00', '2024-05-13T10:00:00Z', '2024-05-13 08:00:00', '2024-05-13 10:00:00'],
    ['05/06/2024', '13/06/2024', '2024-06-05', '2024-06-13'],
    ['05/06/2024', '06/13/2024', '2024-05-06', '2024-06-13'],
    ['13/06/2024', '13/06/24', '2024-06-13', '2024-06-13'],
    ['13 May 2024', '13 June 2024', '2024-05-13', '2024-06-13'],
    ['2024-05-13', '14.05.2024', '2024-05-13', '2024-05-14'],
    ['', '2024-05-13', null, '2024-05-13'],
  ])('takes %j and, far into the file, %j', async (usual, last, ...expected) => {
    const { values } = await read(columnFile('ts', afterMany(usual, last)), { timezone: 'Europe/Prague' });
    expect(values.ts?.slice(-2)).toEqual(expected);
  });

  it.each([
    [
      ['05/06/2024', '06/05/2024'],
      /ambiguous_data.*line 2: `05\/06\/2024`.*format: '%d\/%m\/%Y'.*format: '%m\/%d\/%Y'/,
    ],
    [['24-05-13'], /ambiguous_data.*year first/],
    [['13/05/2024', '14/05/2024', '05/15/2024'], /invalid_data.*line 4: `05\/15\/2024`/],
    [['2024-05-13', '2024-02-30'], /invalid_data.*line 3: `2024-02-30`/],
    [afterMany('2024-05-13', 'sometime'), /invalid_data.*e\.csv, line 5002: `sometime`/],
    [['1717199999', '1717199999999'], /invalid_data.*line 3/],
    [['2024-05-13 10:00:00 CST'], /invalid_data.*format/],
    [['45425.5'], /spreadsheet_date/],
  ])('is refused, case %#', async (written, message) => {
    expect(await refusal(columnFile('ts', written))).toMatch(message);
  });

  it('follows a stated format, unit or type', async () => {
    const stated = async (written: string, time: object): Promise<unknown> => {
      const setup = { times: [{ column: 'TS', ...time }], timezone: 'Europe/Prague' };
      const { types, values } = await read(columnFile('ts', [written]), setup);
      return [types.ts, values.ts?.[0]];
    };
    expect(await stated('05/06/2024', { format: '%d/%m/%Y' })).toEqual(['DATE', '2024-06-05']);
    expect(await stated('1500', { unit: 'ms' })).toEqual([ZONED, '1970-01-01 00:00:01.5']);
    expect(await stated('2024-05-31T23:00:00Z', { type: 'DATE' })).toEqual(['DATE', '2024-06-01']);
    expect(await stated('2024-06-01', { type: 'TIMESTAMPTZ' })).toEqual([ZONED, '2024-05-31 22:00:00']);
    await expect(stated('2024-06-05', { format: '%d/%m/%Y' })).rejects.toThrow(/line 2: `2024-06-05`.*%d\/%m\/%Y/);
    await expect(stated('05/06/24', { format: '%d/%m/%Y' })).rejects.toThrow(/`05\/06\/24`/);
    await expect(stated('1717199999999', { unit: 's' })).rejects.toThrow(/unit s/);
    await expect(stated('2024', { format: '%Q' })).rejects.toThrow(/%Q/);
  });

  it('reads the serial numbers of a spreadsheet when told to', async () => {
    const options = { types: { ts: 'spreadsheet_date' } } as const;
    expect((await read(columnFile('ts', ['45425.4166666667']), { options })).values.ts).toEqual([
      '2024-05-13 10:00:00',
    ]);
  });
});

describe('other columns of dates', () => {
  it('learn the order of day and month from each other', async () => {
    const { values } = await read({ 'e.csv': 'ts,due\n05/06/2024,05/20/2024\n' });
    expect(values).toEqual({ ts: ['2024-05-06'], due: ['2024-05-20'] });
  });

  it('stay text where they are in doubt and unused', async () => {
    const files = { 'e.csv': 'due,code\n05/06/2024,20240513\n' };
    expect((await read(files, { mentions: () => false })).types).toEqual({ due: 'VARCHAR', code: 'BIGINT' });
    expect(await refusal(files)).toMatch(/date_formats: \{due: '%d\/%m\/%Y'\}/);
    expect((await read(files, { options: { date_formats: { due: '%d/%m/%Y' } } })).values.due).toEqual(['2024-06-05']);
  });
});
