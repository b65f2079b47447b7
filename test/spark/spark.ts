import { afterAll, beforeEach, expect } from 'vitest';
import { openSpark, run, type RunOptions, type SpecInput } from '../../src/index.js';

/** The data is tiny, so the time goes into planning, and into starting tasks. */
export const QUICK = {
  'spark.ui.enabled': false,
  'spark.sql.shuffle.partitions': 2,
  'spark.driver.memory': '2g',
  'spark.driver.extraJavaOptions': '-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m -XX:+UseSerialGC',
};

export const spark = await openSpark({ master: 'local[2]', conf: QUICK });
afterAll(() => spark.close());

/** Neither setting may change a value. The zones skip and repeat times that the tests use. */
export const MODES = [
  { ansi: true, zone: 'America/New_York' },
  { ansi: false, zone: 'Europe/Prague' },
] as const;

export async function setMode({ ansi, zone }: { ansi: boolean; zone: string }): Promise<void> {
  await spark.query(`SET spark.sql.ansi.enabled = ${ansi}`);
  await spark.query(`SET TIME ZONE '${zone}'`);
}

beforeEach(() => setMode(MODES[0]));

/** A copy of Spark's value in which each number that differs only by rounding is DuckDB's. */
export function forgivingRounding(actual: unknown, expected: unknown): unknown {
  if (typeof actual === 'number' && typeof expected === 'number') {
    const whole = Number.isSafeInteger(actual) && Number.isSafeInteger(expected);
    return Math.abs(actual - expected) <= (whole ? 0 : 1e-9 * Math.max(1, Math.abs(expected))) ? expected : actual;
  }
  if (typeof actual !== 'object' || typeof expected !== 'object' || !actual || !expected) return actual;
  const entries = Object.entries(actual).map(
    ([key, value]) => [key, forgivingRounding(value, (expected as Record<string, unknown>)[key])] as const,
  );
  return Array.isArray(actual) ? entries.map(([, value]) => value) : Object.fromEntries(entries);
}

/** Puts rows in an order that rounding cannot change, for the steps whose order Spark does not promise. */
export function inOrder<Row>(rows: readonly Row[]): Row[] {
  const exact = (_: string, value: unknown): unknown =>
    typeof value === 'number' ? value.toPrecision(7) : typeof value === 'bigint' ? String(value) : value;
  const keyed = rows.map((row) => ({ row, key: JSON.stringify(row, exact) }));
  return keyed.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key)).map(({ row }) => row);
}

export function expectSameRows(actual: readonly unknown[], expected: readonly unknown[]): void {
  expect(expected.length).toBeGreaterThan(0);
  expect(actual.length).toBe(expected.length);
  const [found, wanted] = [inOrder(actual), inOrder(expected)];
  for (const [index, row] of wanted.entries()) expect(forgivingRounding(found[index], row)).toEqual(row);
}

/** Runs a spec on both engines, and gives Spark's warnings. */
export async function expectSameResult(spec: SpecInput, options: Omit<RunOptions, 'output'> = {}): Promise<string[]> {
  const [actual, expected] = await Promise.all([run(spec, { ...options, engine: spark }), run(spec, options)]);
  expect(actual.columns).toEqual(expected.columns);
  expectSameRows(actual.rows, expected.rows);
  expect(actual.warnings).toEqual(expect.arrayContaining(expected.warnings));
  return actual.warnings;
}
