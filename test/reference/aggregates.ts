import { DAY, HOUR, MINUTE, nominal, parseLength, SECOND } from './calendar.js';
import { type Call, satisfies, scalar } from './scalars.js';
import * as stats from './statistics.js';
import { compare, Estimate, groupBy, type Value } from './values.js';
import type { Event } from './windows.js';
import type { Zone } from './zone.js';

/** One event, as an aggregate sees it. */
interface Input {
  args: Value[];
  x: Value;
  /** Microseconds before the anchor. */
  age: number;
}

/** `inputs` are in order and never empty; `parameter` is the call's last argument. */
type Aggregate = (inputs: Input[], parameter: Value) => Value | undefined;

const UNITS: Record<string, number> = { second: SECOND, minute: MINUTE, hour: HOUR, day: DAY, week: 7 * DAY };

const unitOf = (name: Value): number => UNITS[String(name)] ?? NaN;
const complete = (inputs: Input[]): Input[] => inputs.filter(({ args }) => !args.includes(null));
const present = (inputs: Input[]): Value[] => inputs.map(({ x }) => x).filter((x) => x !== null);
const numbers = (inputs: Input[]): number[] => present(inputs).map(Number);
/** Each row's second argument, or 1 where the call has none. */
const weights = (inputs: Input[]): number[] => inputs.map(({ args }) => Number(args[1] ?? 1));
const ages = (inputs: Input[]): number[] => inputs.map(({ age }) => age);
const distinct = (inputs: Input[]): Input[] =>
  [...groupBy(inputs, ({ args }) => args).values()].map(([first]) => first);
const greatest = (values: Value[]): Value | undefined => values.toSorted(compare).at(-1);
const least = (values: Value[]): Value | undefined => values.toSorted(compare).at(0);

/** Skips rows with a NULL argument, and is NULL if no row is left. */
function skippingNulls(aggregate: Aggregate): Aggregate {
  return (inputs, parameter) => (complete(inputs).length === 0 ? null : aggregate(complete(inputs), parameter));
}

function frequencies(inputs: Input[]): [Value, number][] {
  const groups = [...groupBy(present(inputs), (value) => value).values()];
  return groups.map((group): [Value, number] => [group[0], group.length]).sort(compare);
}

function mostFrequentFirst(inputs: Input[]): Value[] {
  return frequencies(inputs)
    .sort(([a, countA], [b, countB]) => compare([countB, b], [countA, a]))
    .map(([value]) => value);
}

function atExtreme(extreme: typeof greatest): Aggregate {
  return (inputs) => {
    const best = extreme(inputs.map(({ args }) => args[1] ?? null).filter((by) => by !== null));
    if (best === undefined) return null;
    return greatest(inputs.filter(({ args }) => compare(args[1] ?? null, best) === 0).map(({ x }) => x));
  };
}

function decayWeights(inputs: Input[], halfLife: Value, fromAge: number): number[] {
  const length = nominal(parseLength(String(halfLife)));
  return inputs.map(({ age }) => 0.5 ** ((age - fromAge) / length));
}

const average = skippingNulls((inputs) => stats.sum(numbers(inputs)) / inputs.length);
const countDistinct = (inputs: Input[]): number => distinct(complete(inputs)).length;

const COUNTS: Record<string, Aggregate> = {
  count: (inputs) => complete(inputs).length,
  count_if: (inputs) => inputs.filter(({ x }) => x === true).length,
  count_distinct: countDistinct,
  approx_count_distinct: (inputs) => new Estimate(countDistinct(inputs), countDistinct(inputs) / 2),
};

const LISTS: Record<string, Aggregate> = {
  collect_list: present,
  collect_set: (inputs) => present(distinct(inputs)).sort(compare),
  first_n: (inputs, count) => present(inputs).slice(0, Number(count)),
  last_n: (inputs, count) => present(inputs).slice(-Number(count)),
  top_k: (inputs, count) => mostFrequentFirst(inputs).slice(0, Number(count)),
};

const AGGREGATES: Record<string, Aggregate> = {
  ...COUNTS,
  ...LISTS,
  sum: skippingNulls((inputs) => stats.sum(numbers(inputs))),
  avg: average,
  mean: average,
  min: (inputs) => least(present(inputs)),
  max: (inputs) => greatest(present(inputs)),
  bool_and: (inputs) => least(present(inputs)),
  bool_or: (inputs) => greatest(present(inputs)),
  first: (inputs) => (inputs[0]?.args[1] === true ? complete(inputs) : inputs).at(0)?.x,
  last: (inputs) => (inputs[0]?.args[1] === true ? complete(inputs) : inputs).at(-1)?.x,
  most_common: (inputs) => mostFrequentFirst(inputs)[0],
  greatest_struct: (inputs) => (inputs.some(({ x }) => x) ? greatest(inputs.map(({ args }) => args)) : null),
  variance: (inputs) => stats.variance(numbers(inputs), 1),
  var_samp: (inputs) => stats.variance(numbers(inputs), 1),
  var_pop: (inputs) => stats.variance(numbers(inputs), 0),
  stddev: (inputs) => stats.stddev(numbers(inputs), 1),
  stddev_samp: (inputs) => stats.stddev(numbers(inputs), 1),
  stddev_pop: (inputs) => stats.stddev(numbers(inputs), 0),
  skewness: (inputs) => stats.skewness(numbers(inputs)),
  kurtosis: (inputs) => stats.kurtosis(numbers(inputs)),
  corr: skippingNulls((inputs) =>
    stats.correlation(
      numbers(inputs),
      inputs.map(({ args }) => Number(args[1])),
    ),
  ),
  median: (inputs) => stats.quantile(numbers(inputs), 0.5),
  quantile: (inputs, fraction) => stats.quantile(numbers(inputs), Number(fraction)),
  arg_max: atExtreme(greatest),
  arg_min: atExtreme(least),
  entropy: skippingNulls((inputs) => stats.entropy(frequencies(inputs).map(([, count]) => count))),
  histogram: skippingNulls((inputs) =>
    [...groupBy(inputs, ({ x }) => x).values()].map((group) => [group[0].x, stats.sum(weights(group))]).sort(compare),
  ),
  weighted_avg: skippingNulls((inputs) => {
    const total = stats.sum(weights(inputs));
    return total === 0 ? null : stats.weightedSum(numbers(inputs), weights(inputs)).value / total;
  }),
  geomean: skippingNulls((inputs) =>
    numbers(inputs).some((x) => x < 0)
      ? null
      : numbers(inputs).reduce((product, x) => product * x ** (1 / inputs.length), 1),
  ),
  time_since_last: (inputs, unit) => Math.min(...ages(inputs)) / unitOf(unit),
  time_since_first: (inputs, unit) => Math.max(...ages(inputs)) / unitOf(unit),
  mean_gap: (inputs, unit) => {
    const span = Math.max(...ages(inputs)) - Math.min(...ages(inputs));
    return inputs.length < 2 ? null : span / (inputs.length - 1) / unitOf(unit);
  },
  trend: skippingNulls((inputs, unit) =>
    stats.slope(
      inputs.map(({ age }) => -age),
      numbers(inputs),
      unitOf(unit),
    ),
  ),
  decayed_sum: skippingNulls((inputs, halfLife) =>
    stats.weightedSum(numbers(inputs), decayWeights(inputs, halfLife, 0)),
  ),
  decayed_avg: skippingNulls((inputs, halfLife) => {
    // A common factor cancels, so measuring from the latest event keeps the weights from underflowing.
    const decayed = decayWeights(inputs, halfLife, Math.min(...ages(inputs)));
    return stats.weightedSum(numbers(inputs), decayed).value / stats.sum(decayed);
  }),
};

/** Each value is weighted by the time until the next one, within the window's edges. */
export function timeWeightedAverage(
  call: Call,
  before: Event[],
  inside: Event[],
  [start, end]: [number, number],
  zone: Zone,
): Value {
  const levelsOf = (events: Event[]): { x: number; from: number }[] =>
    events
      .filter(({ row }) => satisfies([call.filter], row, zone))
      .map(({ row, instant, order }) => ({ x: scalar(call.args[0] ?? '', row, zone), instant, order }))
      .filter(({ x }) => x !== null)
      .sort((a, b) => compare(a.order, b.order) || compare(a.x, b.x))
      .map(({ x, instant }) => ({ x: Number(x), from: Math.max(start, instant) }));
  const own = levelsOf(inside);
  const levels = [...levelsOf(before).slice(-1), ...own].filter(({ from }, at, all) => all[at + 1]?.from !== from);
  const lengths = levels.map(({ from }, index) => (levels[index + 1]?.from ?? end) - from);
  if (stats.sum(lengths) === 0) return levels.at(-1)?.x ?? null;
  return stats.sum(levels.map(({ x }, index) => x * (lengths[index] ?? 0))) / stats.sum(lengths);
}

/** Events are taken by their `order`, then by the value of the first argument. */
export function aggregate(call: Call, events: Event[], anchorInstant: number, zone: Zone): Value {
  const compute = AGGREGATES[call.name];
  if (!compute) throw new Error(`The reference does not know the aggregate ${call.name}`);
  const inputs = events
    .filter(({ row }) => satisfies([call.filter], row, zone))
    .map(({ row, instant, order }) => {
      const args = call.args.map((arg) => scalar(arg, row, zone));
      return { args, x: args[0] ?? null, age: anchorInstant - instant, order };
    })
    .sort((a, b) => compare(a.order, b.order) || compare(a.x, b.x));
  if (inputs.length === 0) return call.name in COUNTS ? 0 : call.name in LISTS ? [] : null;
  const value = compute(call.distinct ? distinct(inputs) : inputs, inputs[0]?.args.at(-1) ?? null) ?? null;
  if (!call.inverted || value === null) return value;
  return value === 0 ? null : 1 / Number(value);
}
