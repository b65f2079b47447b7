import { divide, expr, field, slot, typed } from '../expression/build.js';
import { DOUBLE, TIMESTAMP } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { byFrequency, itemAt, mapItems } from './aggregates/sortable.js';
import { literalNumber, type Reduce, type Reduction } from './reducers.js';
import { areaOfRows, decay, decayedField, momentOfValues, timedValues } from './summaries.js';

/** The reducers that SQL lacks, each in terms of those that it has, over the same rows. */
const EXPANSIONS: Readonly<Record<string, (reduce: Reduce, ...args: Expr[]) => Expr>> = {
  mode: (reduce, x) => field(itemAt(byFrequency(reduce('frequencies', x)), 1), 'value'),
  entropy: (reduce, x) => {
    const total = reduce('count', x);
    const bits = mapItems(reduce('frequencies', x), (item) => {
      const count = field(item, 'value');
      return expr`${count} * log2(@divide(${total}, ${count}))`;
    });
    return typed(divide(expr`@listSum(${bits})`, total), DOUBLE);
  },
  // Two passes over the values: engines use sums of powers, which lose every digit when the mean is large.
  moment: (reduce, x, order) =>
    momentOfValues(reduce('collect', x), reduce('count', x), reduce('avg', x), literalNumber(order)),
  decayedSum: (reduce, x, time, halfLife) =>
    reduce('sum', typed(expr`${x} * ${decay(time, typed(slot('anchor'), TIMESTAMP), halfLife)}`, DOUBLE)),
  // Weighs from the latest event, not the anchor: the ratio is the same, and old weights cannot all round to zero.
  decayedAvg: (reduce, x, time, halfLife) => {
    const [events, latest] = [timedValues(reduce, x, time), reduce('max', time)];
    return divide(decayedField(events, 'total', latest, halfLife), decayedField(events, 'weight', latest, halfLife));
  },
  area: (reduce, row) => areaOfRows(reduce('collect', row)),
  windowStart: () => typed(slot('start'), TIMESTAMP),
  windowEnd: () => typed(slot('end'), TIMESTAMP),
};

export function needsExpansion({ reducer }: Reduction<string>): boolean {
  return reducer in EXPANSIONS;
}

/** A reduction's value from reductions that every dialect has. Undefined if it is one of those. */
export function expanded({ reducer, args }: Reduction<string>, reduce: Reduce): Expr | undefined {
  return EXPANSIONS[reducer]?.(reduce, ...args);
}
