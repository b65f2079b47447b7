import { remembered } from '../time/remembered.js';
import type { Expr, ExprOf, Slot } from './tree.js';

const UNKEYED = new Set(['args', 'type', 'place']);
const LEAF = { depth: 1, nodes: 1 };

/** Rebuilds a tree from the top. Where `replace` gives a node, that node stands in and is not entered. */
export function rewrite(node: Expr, replace: (node: Expr) => Expr | undefined): Expr {
  return replace(node) ?? mapChildren(node, (arg) => rewrite(arg, replace));
}

export function fillSlots(tree: Expr, values: Readonly<Partial<Record<Slot, Expr>>>): Expr {
  return rewrite(tree, (node) => {
    const value = node.kind === 'slot' && node.name !== 'outputRow' ? values[node.name] : undefined;
    return value && { ...value, type: node.type ?? value.type };
  });
}

/** Replaces each `anchor(x)` by what `fill` makes of its `x`. */
export function fillRowValues(tree: Expr, fill: (rowValue: Expr) => Expr): Expr {
  return rewrite(tree, (node) => ('rowValue' in node ? { ...fill(node.rowValue), type: node.type } : undefined));
}

/** The `x` of each `anchor(x)` in some trees, each once. */
export function rowValuesIn(trees: readonly Expr[]): Expr[] {
  const values = trees
    .flatMap((tree) => findAll(tree, 'slot'))
    .flatMap((node) => ('rowValue' in node ? [node.rowValue] : []));
  return [...new Map(values.map((value) => [exprKey(value), value])).values()];
}

export function mapChildren(node: Expr, change: (child: Expr) => Expr): Expr {
  if (node.args.length === 0) return node;
  let changed = undefined as Expr[] | undefined;
  node.args.forEach((arg, index) => {
    const result = change(arg);
    if (result !== arg) (changed ??= [...node.args])[index] = result;
  });
  return changed ? { ...node, args: changed } : node;
}

export function findAll<Kind extends Expr['kind']>(root: Expr, kind: Kind, found: ExprOf<Kind>[] = []): ExprOf<Kind>[] {
  if (root.kind === kind) found.push(root as ExprOf<Kind>);
  for (const arg of root.args) findAll(arg, kind, found);
  return found;
}

export function contains(root: Expr, test: (node: Expr) => boolean): boolean {
  return test(root) || root.args.some((arg) => contains(arg, test));
}

/** Equal for trees that mean the same, wherever they were written. */
export const exprKey: (node: Expr) => string = remembered((node: Expr) => {
  if ('rowValue' in node) return `outputRow(${exprKey(node.rowValue)})`;
  let key = '';
  for (const [name, value] of Object.entries(node))
    if (value !== undefined && !UNKEYED.has(name)) key += `${name}${JSON.stringify(value)}`;
  return `${key}(${node.args.map(exprKey).join()})`;
});

export interface Extent {
  readonly depth: number;
  readonly nodes: number;
}

/** The size of a tree once printed. Shared subtrees are measured once, so a huge one is refused quickly. */
export const extentOf: (node: Expr) => Extent = remembered((node: Expr) =>
  node.args
    .map(extentOf)
    .reduce((sum, arg) => ({ depth: Math.max(sum.depth, arg.depth + 1), nodes: sum.nodes + arg.nodes }), LEAF),
);
