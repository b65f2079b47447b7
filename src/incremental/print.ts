import type { Expr } from '../expression/tree.js';
import { DUCKDB } from '../sql/dialects/duckdb/index.js';
import { ExpressionPrinter } from '../sql/print-expression.js';

export function print(tree: Expr): string {
  return new ExpressionPrinter(DUCKDB).print(tree);
}
