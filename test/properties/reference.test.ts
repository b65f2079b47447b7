import { describe, test } from 'vitest';
import { GRID_KINDS, POINT_KINDS, OTHER_KINDS } from './generators/cases.js';
import { disagreement } from './support/agreement.js';
import { openDuckDB } from './support/duckdb-engine.js';
import { forAll, TIMEOUT } from './support/for-all.js';

const engine = await openDuckDB();

describe('every plan agrees with the reference evaluator', { timeout: TIMEOUT }, () => {
  test.for([...POINT_KINDS, ...GRID_KINDS, ...OTHER_KINDS])('$name', (kind) =>
    forAll(kind, (testCase) => disagreement(engine, testCase)),
  );
});
