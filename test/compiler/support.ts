import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll } from 'vitest';
import { run, type RunOptions, type SpecInput, WindrowError } from '../../src/index.js';

const instance = await DuckDBInstance.create(':memory:', { threads: '1', memory_limit: '1GB' });
export const connection = await instance.connect();
afterAll(() => instance.closeSync());

await connection.run(`
  CREATE TABLE orders AS FROM (VALUES
    ('ann', TIMESTAMP '2024-05-01 00:00', 10, 'CZ'),
    ('ann', TIMESTAMP '2024-05-25 00:00', 20, 'DE'),
    ('ann', TIMESTAMP '2024-05-31 12:00', 30, 'CZ'),
    ('ann', TIMESTAMP '2024-06-01 00:00', 40, 'CZ'),
    ('bob', TIMESTAMP '2024-01-15 08:00', 5, NULL),
    ('cid', TIMESTAMP '2024-06-10 00:00', 7, 'AT')
  ) AS t(who, paid_at, amount, country)`);

export const ORDERS = { source: { table: 'orders' }, entity: 'who', time: 'paid_at' } as const;
export const SNAPSHOT = { ...ORDERS, as_of: '2024-06-01' } as const;

export function result(spec: object, options: Omit<RunOptions, 'output'> = {}): ReturnType<typeof runRows> {
  return runRows(spec as SpecInput, options);
}

function runRows(spec: SpecInput, options: Omit<RunOptions, 'output'>) {
  return run(spec, { ...options, connection, output: undefined });
}

/** Each row as a list of its values. */
export async function values(spec: object, options?: Omit<RunOptions, 'output'>): Promise<unknown[][]> {
  return (await result(spec, options)).rows.map((row) => Object.values(row));
}

export async function problems(spec: object): Promise<WindrowError['problems']> {
  const error: unknown = await result(spec).catch((thrown: unknown) => thrown);
  if (error instanceof WindrowError) return error.problems;
  throw error instanceof Error ? error : new Error('The spec was accepted');
}
