import { remembered } from '../time/remembered.js';
import { intrinsic, number, typed } from './build.js';
import type { Expr } from './tree.js';
import { findAll } from './walk.js';

/** A value of more nodes than this is worth naming. A smaller one reads better written out again. */
const LARGE = 100;

/** DuckDB's `nullif` is a macro that repeats its first argument. */
function copiesOf(node: Expr, index: number): number {
  return node.kind === 'call' && node.name === 'nullif' && index === 0 ? 2 : 1;
}

const expandedSize: (node: Expr) => number = remembered((node: Expr) =>
  node.args.reduce((size, arg, index) => size + copiesOf(node, index) * expandedSize(arg), 1),
);

function usesOf(reference: Expr, node: Expr): number {
  if (node === reference) return 1;
  return node.args.reduce((uses, arg, index) => uses + copiesOf(node, index) * usesOf(reference, arg), 0);
}

/** Gives a value a name inside an expression. SQL's only way to do that is a lambda over a list of one item. */
export function letIn(name: string, value: Expr, use: (value: Expr) => Expr): Expr {
  const body = use({ kind: 'name', name, args: [], type: value.type });
  const list = intrinsic('listMap', { kind: 'list', args: [value] }, { kind: 'lambda', parameter: name, args: [body] });
  return typed(intrinsic('listItem', list, number(1)), body.type);
}

/** Builds a call that may repeat its arguments. A large one is named first, or each level of nesting would double it. */
export function withoutRepeats(args: readonly Expr[], build: (...args: Expr[]) => Expr): Expr {
  for (const [index, arg] of args.entries()) {
    if (expandedSize(arg) <= LARGE) continue;
    const name = freeName(args.toSpliced(index, 1));
    const reference: Expr = { kind: 'name', name, args: [], type: arg.type };
    if (usesOf(reference, build(...args.with(index, reference))) > 1)
      return letIn(name, arg, (value) => withoutRepeats(args.with(index, value), build));
  }
  return build(...args);
}

function freeName(trees: readonly Expr[]): string {
  const used = trees.flatMap((tree) => [...findAll(tree, 'column'), ...findAll(tree, 'name')]);
  let name = 'operand';
  while (used.some((node) => node.name.toLowerCase() === name)) name += '_';
  return name;
}
