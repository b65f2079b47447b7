import { column } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import { exprKey, fillRowValues, fillSlots, rewrite, rowValuesIn } from '../../../expression/walk.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import { dependsOnAnchor, inputsOfAll } from '../../../resolve/measures.js';
import type { NamedValue } from '../../../resolve/model.js';
import type { AnchorRows, Timing } from '../../anchors/anchor.js';
import type { JobSql } from '../strategy.js';

// `anchor(x)`: each `x` travels with the anchors as one more key, and so is beside every event that they are paired with.

/** The values that a job's measures read from the output row, under the names that they have beside the events. */
export function rowValuesOf({ builder, job }: JobSql): NamedValue[] {
  return rowValuesIn(inputsOfAll(job.measures.filter((one) => dependsOnAnchor(one) || one.placement.order))).map(
    (value, index) => builder.item(value.kind === 'column' ? `row_${value.name}` : `row_value_${index + 1}`, value),
  );
}

/** A measure that reads each `anchor(x)` from its column. */
export function withRowValues(measure: PlacedMeasure, rowValues: readonly NamedValue[]): PlacedMeasure {
  const columnOf = (x: Expr): Expr => column(rowValues.find(({ value }) => exprKey(value) === exprKey(x))?.name ?? '');
  const fill = (tree: Expr): Expr => fillRowValues(tree, columnOf);
  const { args, condition, placement } = measure;
  const ranking = placement.ranking && {
    ...placement.ranking,
    among: placement.ranking.among && fill(placement.ranking.among),
  };
  return {
    ...measure,
    args: args.map(fill),
    condition: condition && fill(condition),
    placement: { ...placement, ranking },
  };
}

/** A value of the output row, over the table that lists the anchors. */
export function overAnchorRows(value: Expr, { computed, key }: AnchorRows, timing: Timing): Expr {
  const listed = rewrite(value, (node) => {
    const found = node.kind === 'column' && computed.find(({ name }) => name.toLowerCase() === node.name.toLowerCase());
    return found ? { ...found.value, type: node.type } : undefined;
  });
  return fillSlots(listed, { anchor: timing.moment(key).utc });
}
