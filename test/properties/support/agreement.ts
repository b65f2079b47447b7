import { PLAN_NAMES } from '../../../src/compiler/options.js';
import { evaluate } from '../../reference/evaluate.js';
import type { Case, Expected } from '../../reference/spec.js';
import { describeCase } from './describe-case.js';
import { difference } from './difference.js';
import { type Engine, type PlanName, sqlOf } from './engine.js';
import { minimise } from './minimise.js';

export interface Fault {
  plan: PlanName;
  message: string;
  threw: boolean;
}

/** Runs the case under each plan, once for each distinct query. */
export async function findFault(
  engine: Engine,
  testCase: Case,
  expected: Expected,
  plans: readonly PlanName[] = PLAN_NAMES,
): Promise<Fault | undefined> {
  await engine.load(testCase.tables);
  const checked = new Set<string>();
  for (const plan of plans) {
    try {
      if (plan === 'sweep') {
        const result = await engine.sweep?.(testCase);
        const message = result && difference(expected, result);
        if (message) return { plan, message, threw: false };
        continue;
      }
      const sql = sqlOf(testCase, plan, engine);
      const message = checked.has(sql) ? undefined : difference(expected, await engine.query(sql));
      if (message) return { plan, message, threw: false };
      checked.add(sql);
    } catch (error) {
      return { plan, message: String(error), threw: true };
    }
  }
  return undefined;
}

export function describeFault({ plan, message }: Fault, testCase: Case): string {
  return `With plan ${plan}, ${message}\n${describeCase(testCase)}`;
}

/** How some plan departs from the reference, shown on a minimal case, or undefined if none does. */
export async function disagreement(
  engine: Engine,
  testCase: Case,
  plans?: readonly PlanName[],
): Promise<string | undefined> {
  const fault = await findFault(engine, testCase, evaluate(testCase), plans);
  if (!fault) return undefined;
  // A smaller case may lack a feature that another uses, which the reference refuses.
  const faultIn = async (smaller: Case): Promise<Fault | undefined> =>
    findFault(engine, smaller, evaluate(smaller), [fault.plan]);
  const smallest = await minimise(testCase, (smaller) =>
    faultIn(smaller).then(
      (found) => found?.threw === fault.threw,
      () => false,
    ),
  );
  return describeFault((await faultIn(smallest)) ?? fault, smallest);
}
