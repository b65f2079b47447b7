import { readFileSync } from 'node:fs';
import path from 'node:path';
import { tableFromArrays, tableFromJSON, tableToIPC } from 'apache-arrow';
import { describe, expect, it } from 'vitest';
import { run } from '../../src/index.js';
import { type Files, folderWith } from './reading.js';

/** DuckDB would write `AMOUNT_1`, so the name is changed in the bytes. */
async function parquet(): Promise<Buffer> {
  const folder = await folderWith({ 'e.parquet': { query: "SELECT {'a': [1]} AS s, 1 AS amount, 10 AS QQQQQQ" } });
  return Buffer.from(readFileSync(path.join(folder, 'e.parquet'), 'latin1').replaceAll('QQQQQQ', 'AMOUNT'), 'latin1');
}

const FILES: Record<string, () => Promise<Files> | Files> = {
  CSV: () => ({ 'e.csv': 'amount,AMOUNT\n1,10\n' }),
  Arrow: () => ({ 'e.arrow': Buffer.from(tableToIPC(tableFromArrays({ amount: [1], AMOUNT: [10] }))) }),
  Parquet: async () => ({ 'e.parquet': await parquet() }),
};

const total = async (source: string | object, sum: string) =>
  run({ source, regroup: [], features: { total: `CAST(${sum} AS INTEGER)` } } as never);

describe('columns whose names differ only in case', () => {
  it.each(Object.keys(FILES))('are never taken for each other in %s', async (format) => {
    const source = await folderWith(await FILES[format]!());
    for (const name of ['"AMOUNT"', 'AMOUNT', 'Amount'])
      await expect(total(source, `sum(${name})`)).rejects.toThrow('has both `amount` and `AMOUNT`');
    await expect(run({ source, regroup: 'AMOUNT', features: { n: 'count(*)' } })).rejects.toThrow('is ambiguous');
    expect(await total(source, 'sum(amount)')).toMatchObject({ rows: [{ total: 1 }], warnings: [] });
    expect((await total(source, 'sum(AMOUNT_1)')).rows).toEqual([{ total: 10 }]);
    expect((await run({ source })).warnings).toEqual([expect.stringContaining('`AMOUNT` comes out as `AMOUNT_1`')]);
  });

  it('are refused in JSON, and where a query gives them', async () => {
    for (const text of ['{"amount": 1, "AMOUNT": 10}\n', '{"amount": {"0": 1}, "AMOUNT": {"0": 10}}'])
      await expect(total(await folderWith({ 'e.json': text }), 'sum(AMOUNT)')).rejects.toThrow('is spelt `amount`');
    await expect(total({ sql: 'SELECT 1 AS amount, 10 AS AMOUNT' }, 'sum(AMOUNT)')).rejects.toThrow('is ambiguous');
  });

  it('are never taken for each other in a struct', async () => {
    const table = tableFromJSON([{ s: { a: 1, A: 10 } }]);
    const source = await folderWith({ 'e.arrow': Buffer.from(tableToIPC(table)) });
    await expect(total(source, 'sum(s."A")')).rejects.toThrow('both `a` and `A`');
    expect((await total(source, 'sum(s.a + s.A_1)')).rows).toEqual([{ total: 11 }]);
  });

  it('are refused where the files differ in which comes first', async () => {
    const source = await folderWith({ 'a.csv': 'amount,AMOUNT\n1,10\n', 'b.csv': 'AMOUNT,amount\n10,1\n' });
    await expect(total(source, 'sum(amount)')).rejects.toThrow('differ in which comes first');
    expect((await total(source, 'count(*)')).rows).toEqual([{ total: 2 }]);
  });

  it('are not suspected where a file has a numbered name of its own', async () => {
    const source = await folderWith({ 'e.parquet': { query: 'SELECT 1 AS amount, 10 AS AMOUNT_1' } });
    expect((await total(source, 'sum(AMOUNT)')).rows).toEqual([{ total: 1 }]);
    expect((await run({ source })).warnings).toEqual([]);
  });
});
