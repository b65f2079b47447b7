import type { Case } from '../../reference/spec.js';

// Events are placed by the spec's windows, so shrinking the random draws would move them all. Removing parts of the
// finished case leaves the rest in place.

const OPTIONAL_KEYS = ['feature_sets', 'group_by', 'known_at', 'tiebreak', 'where', 'closed', 'default', 'timezone'];
const COLLECTIONS = ['features', 'feature_sets', 'windows', 'as_of'];

/** Each version of a part of a spec that has one thing less. */
function* smallerParts(part: unknown, name: string): Generator<unknown> {
  if (typeof part !== 'object' || part === null) return;
  const entries = Object.entries(part);
  const rebuild = (kept: [string, unknown][]): unknown =>
    Array.isArray(part) ? kept.map(([, value]) => value) : Object.fromEntries(kept);
  const isCollection = name === 'features' || (Array.isArray(part) && COLLECTIONS.includes(name));
  for (const [index, [key]] of entries.entries()) {
    if (isCollection ? entries.length > 1 : OPTIONAL_KEYS.includes(key)) yield rebuild(entries.toSpliced(index, 1));
  }
  for (const [index, [key, value]] of entries.entries()) {
    for (const smaller of smallerParts(value, key)) yield rebuild(entries.with(index, [key, smaller]));
  }
}

function* smallerCases(testCase: Case): Generator<Case> {
  for (const spec of smallerParts(testCase.spec, 'spec')) yield { ...testCase, spec: spec as Case['spec'] };
  for (const parts of [1, 2, 4, 8, 16]) {
    for (const [name, { types, rows }] of Object.entries(testCase.tables)) {
      const size = Math.ceil(rows.length / parts);
      for (let start = 0; start < rows.length && parts < 2 * rows.length; start += size) {
        yield { ...testCase, tables: { ...testCase.tables, [name]: { types, rows: rows.toSpliced(start, size) } } };
      }
    }
  }
}

const MOST_TRIES = 500;

export async function minimise(failing: Case, fails: (testCase: Case) => Promise<boolean>): Promise<Case> {
  let smallest = failing;
  let candidates = smallerCases(smallest);
  for (let tries = 0; tries < MOST_TRIES; tries++) {
    const { done, value } = candidates.next();
    if (done) break;
    if (await fails(value)) {
      smallest = value;
      candidates = smallerCases(smallest);
    }
  }
  return smallest;
}
