import type { Expr } from '../expression/tree.js';
import { readBy } from '../resolve/lookups/additions.js';
import type { Measure, Step } from '../resolve/model.js';
import { additionsOf, inputsRead, lookupsOf } from '../resolve/parts.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../sql/print-expression.js';

/** All that a measure reads from its rows. */
export function measureExpressions({ args, condition, placement, frame }: Measure): Expr[] {
  const { among, tiebreak = [] } = placement?.ranking ?? {};
  const framing = frame ? [...frame.partitionBy, ...frame.orderBy.map(({ value }) => value)] : [];
  return [...args, condition, among, ...tiebreak, ...framing].filter((tree) => tree !== undefined);
}

/** Every expression that the spec wrote for a step. */
export function stepExpressions(step: Step): Expr[] {
  return [
    ...inputsRead(step).flatMap(({ conditions }) => conditions),
    ...additionsOf(step).flatMap(readBy),
    ...lookupsOf(step).flatMap(({ input }) => input.conditions),
    ...step.measures.flatMap(measureExpressions),
    ...step.features.map(({ value }) => value),
  ];
}

export function print(tree: Expr): string {
  return new ExpressionPrinter(DUCKDB).print(tree);
}
