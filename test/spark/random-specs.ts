import { afterAll, describe, test } from 'vitest';
import { PLAN_NAMES } from '../../src/compiler/options.js';
import { Scratch } from '../../src/engines/duckdb/scratch.js';
import { GRID_KINDS, OTHER_KINDS, POINT_KINDS } from '../properties/generators/cases.js';
import { describeFault, findFault } from '../properties/support/agreement.js';
import { openDuckDB } from '../properties/support/duckdb-engine.js';
import { type PlanName, sqlOf } from '../properties/support/engine.js';
import { forAll } from '../properties/support/for-all.js';
import { evaluate } from '../reference/evaluate.js';
import type { Case } from '../reference/spec.js';
import { onSpark } from './property-engine.js';
import { MODES, setMode, spark } from './spark.js';

/** A query takes Spark some hundred times as long as it takes DuckDB. */
const SHARE_OF_RUNS = 1 / 15;

const scratch = new Scratch();
afterAll(() => scratch.remove());
const duckdb = await openDuckDB();
const engine = onSpark(spark, duckdb, scratch);
const uses = new Map<PlanName, number>();

/** `auto`, and of the plans that give another query, the one that has been tried least. */
function plansFor(testCase: Case): PlanName[] {
  const usual = sqlOf(testCase, 'auto', engine);
  const [other] = PLAN_NAMES.filter((plan) => sqlOf(testCase, plan, engine) !== usual).sort(
    (a, b) => (uses.get(a) ?? 0) - (uses.get(b) ?? 0),
  );
  if (other) uses.set(other, (uses.get(other) ?? 0) + 1);
  return other ? ['auto', other] : ['auto'];
}

/** Spark SQL cannot add up a column without knowing whether it is a BOOLEAN. */
function withinLimits(testCase: Case): Case {
  return JSON.stringify(testCase.spec).includes('sum(b)') ? { ...testCase, typed: true } : testCase;
}

// The reference says how far rounding may move each value, and which engine is wrong where the two differ.
describe('on random specs, Spark and DuckDB both give the rows of the reference evaluator', () => {
  test.for([...POINT_KINDS, ...GRID_KINDS, ...OTHER_KINDS])('$name', ({ name, runs, draw }) =>
    forAll(
      {
        name,
        runs: runs * SHARE_OF_RUNS,
        draw: (dice) => ({ testCase: withinLimits(draw(dice, false)), mode: dice.pick(MODES) }),
      },
      async ({ testCase, mode }) => {
        await setMode(mode);
        const [expected, plans] = [evaluate(testCase), plansFor(testCase)];
        for (const one of [duckdb, engine]) {
          const fault = await findFault(one, testCase, expected, plans);
          if (fault) return `On ${one.dialect}, ${JSON.stringify(mode)}: ${describeFault(fault, testCase)}`;
        }
        return undefined;
      },
    ),
  );
});
