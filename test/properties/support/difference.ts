import type { Expected, Result } from '../../reference/spec.js';
import { compare, Estimate, groupBy, pick, type Row, show, type Value } from '../../reference/values.js';

/**
 * Plans may add doubles in any order. The tolerance is far below what one event more or less changes. An estimate of
 * zero with no slack, such as the trend of equal values, gets none.
 */
const TOLERANCE = 1e-7;

function matches(expected: Value, actual: Value): boolean {
  if (Array.isArray(expected) && Array.isArray(actual)) {
    return expected.length === actual.length && expected.every((item, index) => matches(item, actual[index] ?? null));
  }
  const { value, slack } = expected instanceof Estimate ? expected : { value: expected, slack: 0 };
  if (typeof value !== 'number' || typeof actual !== 'number' || !Number.isFinite(value)) {
    return show(value) === show(actual);
  }
  if (expected instanceof Estimate && slack === 0 && value === 0) return actual === 0;
  return Math.abs(value - actual) <= slack + TOLERANCE * Math.max(1, Math.abs(value));
}

function rowDifference({ leading, features, rows }: Expected, actual: Result): string | undefined {
  const keyOf = (row: Row): Value[] => pick(row, leading);
  const unmatched: Map<string, Row[]> = groupBy(actual.rows, keyOf);
  for (const row of rows) {
    const key = show(keyOf(row));
    const candidates = unmatched.get(key) ?? [];
    const wrongColumn = (candidate: Row): string | undefined =>
      features.find((column) => !matches(row[column] ?? null, candidate[column] ?? null));
    const index = candidates.findIndex((candidate) => wrongColumn(candidate) === undefined);
    const [nearest] = candidates;
    if (!nearest) return `the row ${key} is missing`;
    if (index < 0) {
      const column = wrongColumn(nearest) ?? '';
      return `${column} should be ${show(row[column] ?? null)} but is ${show(nearest[column] ?? null)} in the row ${key}`;
    }
    candidates.splice(index, 1);
  }
  const [extra] = [...unmatched.values()].flat();
  return extra && `the row ${show(keyOf(extra))} should not be there`;
}

/** The first way in which a result is wrong, or undefined. */
export function difference(expected: Expected, actual: Result): string | undefined {
  const columns = [...expected.leading, ...expected.features];
  if (show(columns) !== show(actual.columns))
    return `the columns should be ${show(columns)} but are ${show(actual.columns)}`;
  const keys = actual.rows.map((row) => pick(row, expected.sortedBy));
  const misplaced = keys.find((key, index) => compare(keys[index - 1] ?? key, key) > 0);
  return rowDifference(expected, actual) ?? (misplaced && `the row ${show(misplaced)} is out of order`);
}
