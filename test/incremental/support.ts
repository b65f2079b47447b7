import { globSync } from 'tinyglobby';
import { mkdirSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, expect } from 'vitest';
import { type BackfillSummary, run, type RunOptions, type SpecInput } from '../../src/index.js';
import { folderWith } from '../engine/folders.js';

const instance = await DuckDBInstance.create(':memory:', { threads: '1' });
export const connection = await instance.connect();
afterAll(() => {
  connection.closeSync();
  instance.closeSync();
});

export async function query(sql: string): Promise<Record<string, unknown>[]> {
  return (await connection.runAndReadAll(sql)).getRowObjectsJson();
}

export type Sale = readonly [shop: string | null, soldAt: string, amount: number];

/** Shops a and b sell on each of these days of January 2024. */
export function january(first: number, last = first): Sale[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index).flatMap((day): Sale[] => {
    const date = `2024-01-${String(day).padStart(2, '0')}`;
    return [
      ['a', `${date} 09:00:00`, day],
      ['b', `${date} 17:30:00`, 100 + day],
    ];
  });
}

/** The names of the partitions for these days of January 2024. */
export function days(first: number, last = first): string[] {
  return january(first, last).flatMap(([shop, time]) => (shop === 'a' ? `anchor_date=${time.slice(0, 10)}` : []));
}

/** A folder of sales, and beside it the output of backfills. */
export class Project {
  readonly root = folderWith();
  readonly sales = path.join(this.root, 'sales');
  readonly output = path.join(this.root, 'out');

  constructor() {
    mkdirSync(this.sales);
  }

  async write(name: string, sales: readonly Sale[], type = 'INTEGER'): Promise<void> {
    const values = sales.map(
      ([shop, time, amount]) => `(${shop && `'${shop}'`}, TIMESTAMP '${time}', ${amount}::${type})`,
    );
    await query(
      `COPY (FROM (VALUES ${values.join()}) AS t(shop, sold_at, amount)) TO '${path.join(this.sales, name)}'`,
    );
  }

  spec(keys: object): SpecInput {
    return { source: this.sales, entity: 'shop', time: 'sold_at', ...keys } as SpecInput;
  }

  saveSpec(keys: object): string {
    writeFileSync(path.join(this.root, 'spec.json'), JSON.stringify({ ...this.spec(keys), source: 'sales' }));
    return path.join(this.root, 'spec.json');
  }

  backfill(keys: object, options: RunOptions = {}): Promise<BackfillSummary> {
    return run(this.spec(keys), { ...options, output: this.output, incremental: true });
  }

  /** Backfills, checks the folder against a full run, and gives the partitions that were computed. */
  async update(keys: object, options: RunOptions = {}): Promise<string[]> {
    const { partitions, rowCount } = await this.backfill(keys, options);
    expect(await this.expectFullRun(keys, options)).toBe(rowCount);
    return partitions.computed;
  }

  /** Compares the columns, their types and the rows, and gives the number of rows. */
  async expectFullRun(keys: object, options: RunOptions = {}): Promise<number> {
    const full = path.join(this.root, 'full.parquet');
    const { rowCount } = await run(this.spec(keys), { ...options, overwrite: undefined, output: full });
    if (rowCount === 0) {
      expect(this.files('**/*.parquet')).toEqual([]);
      return 0;
    }
    const folder = `read_parquet('${this.output}/**/*.parquet', hive_partitioning = false)`;
    expect(await query(`DESCRIBE FROM ${folder}`)).toEqual(await query(`DESCRIBE FROM '${full}'`));
    expect(await query(`FROM ${folder} ORDER BY ALL`)).toEqual(await query(`FROM '${full}' ORDER BY ALL`));
    return rowCount;
  }

  files(pattern = '**'): string[] {
    return globSync(pattern, { cwd: this.output, dot: true }).sort();
  }
}

export async function projectWith(sales: readonly Sale[]): Promise<Project> {
  const project = new Project();
  await project.write('first.parquet', sales);
  return project;
}

export const SPEND = { windows: ['3d'], features: { 'spend_{window}': 'sum(amount)' } };

export function snapshots(to: number, keys: object = {}): object {
  return {
    ...SPEND,
    as_of: { from: '2024-01-02', to: `2024-01-${String(to).padStart(2, '0')}`, every: '1d' },
    ...keys,
  };
}
