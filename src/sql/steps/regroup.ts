import type { StepOf } from '../../resolve/model.js';
import type { StepSql } from '../anchors/anchor.js';
import { valuesOf } from '../builder.js';
import type { Base } from './step.js';

export function regroupBase(
  { body: { keys }, input, measures }: StepOf<'regroup'>,
  { builder, inputs }: StepSql,
): Base {
  const groupBy = valuesOf(keys);
  return {
    // With nothing to group by or to aggregate, there is still just one row.
    from: keys.length + measures.length > 0 ? { from: inputs.read(input).table, groupBy } : {},
    computed: keys,
    hidden: [],
    order: groupBy,
    reduces: true,
    valueOf: (measure) => builder.reduce(measure),
  };
}
