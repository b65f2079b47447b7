import type { SpecInput } from '../../spec/define-spec.js';
import { listOf } from '../../spec/lists.js';
import { STEP_KINDS } from '../../spec/outline.js';
import type { Spec } from '../../spec/schema.js';

/** The output column that holds each entity's map from a value to its count. */
export const COUNTS = 'windrow_counts';

/** The keys that say what to compute, and not which rows are events. */
const COMPUTING = [
  ...STEP_KINDS,
  'features',
  'feature_sets',
  'entities',
  'rows',
  'group_by',
  'unnest',
  'drop',
  'windows',
  'ties',
  'keys',
];
/** What a feature set with a source of its own does not inherit. */
const OF_ONE_SOURCE = ['steps', 'where', 'known_at', 'tiebreak'];

/**
 * Specs that count an expression's values in place of a step's features: one over the step's events, then one for each
 * feature set that has its own. Without `asOf` they count all rows.
 */
export function countingSpecs(spec: Spec, index: number, expression: string, asOf: string | undefined): SpecInput[] {
  // As a variable's value, the text has to be one whole expression.
  const feature = { expr: 'histogram({counted})', for: { counted: { value: expression } } };
  const counting = {
    ...(asOf === undefined ? { regroup: [] } : { as_of: asOf, closed: 'left', windows: 'all' }),
    features: { [COUNTS]: feature },
  };
  const steps = listOf(spec.steps);
  const step = steps[index] ?? spec;
  const last = { ...without(step, COMPUTING), ...counting };
  const own = spec.steps ? { ...without(spec, COMPUTING), steps: [...steps.slice(0, index), last] } : last;
  const inherited = without({ ...spec, ...step }, OF_ONE_SOURCE);
  const ofSets = listOf(step.feature_sets)
    .filter(({ source }) => source)
    .map((set) => ({ ...without({ ...inherited, ...set }, COMPUTING), ...counting }));
  return [own, ...ofSets] as SpecInput[];
}

function without(record: object, keys: readonly string[]): object {
  return Object.fromEntries(Object.entries(record).filter(([key]) => !keys.includes(key)));
}
