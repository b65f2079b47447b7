import type { StepOf } from '../resolve/model.js';
import type { PlanOptions } from './plan.js';
import { timeCount } from './spacing.js';

/** Up to these, the textbook join is over in well under a second. */
const FEW_PAIRS = 5_000_000;
const FEW_UPDATES = 100_000_000;

/** Whether a step has so few (event, anchor) pairs that no strategy would repay its longer SQL. */
export function isSmall({ body: { anchor, sets }, measures }: StepOf<'aggregate'>, options: PlanOptions): boolean {
  // At one time and on a grid, the usual strategies are short already.
  const times = anchor.kind === 'asOf' ? timeCount(anchor) : undefined;
  if (times === 1 || anchor.kind === 'sliding' || anchor.kind === 'panel') return false;
  let pairs = 0;
  for (const found of sets.map((events) => options.statisticsOf(events))) {
    if (!found) return false;
    pairs += times ? found.events * times : (found.anchors ?? Infinity) * found.eventsPerEntity;
  }
  return pairs <= FEW_PAIRS && pairs * measures.length <= FEW_UPDATES;
}
