import type { Expr, ExprOf, Slot } from './tree.js';

/** Rebuilds a tree from the top. Where `replace` gives a node, that node stands in and is not entered. */
export function rewrite(node: Expr, replace: (node: Expr) => Expr | undefined): Expr {
  return replace(node) ?? mapChildren(node, (arg) => rewrite(arg, replace));
}

export function fillSlots(tree: Expr, values: Readonly<Partial<Record<Slot, Expr>>>): Expr {
  return rewrite(tree, (node) => {
    const value = node.kind === 'slot' ? values[node.name] : undefined;
    return value && { ...value, type: node.type ?? value.type };
  });
}

export function mapChildren(node: Expr, change: (child: Expr) => Expr): Expr {
  if (node.args.length === 0) return node;
  const args = node.args.map(change);
  return args.every((arg, index) => arg === node.args[index]) ? node : { ...node, args };
}

export function findAll<Kind extends Expr['kind']>(root: Expr, kind: Kind, found: ExprOf<Kind>[] = []): ExprOf<Kind>[] {
  if (root.kind === kind) found.push(root as ExprOf<Kind>);
  for (const arg of root.args) findAll(arg, kind, found);
  return found;
}

export function contains(root: Expr, test: (node: Expr) => boolean): boolean {
  return test(root) || root.args.some((arg) => contains(arg, test));
}

const keys = new WeakMap<Expr, string>();

/** Equal for trees that mean the same, wherever they were written. */
export function exprKey(node: Expr): string {
  let key = keys.get(node);
  if (key === undefined) {
    key = `${JSON.stringify({ ...node, args: undefined, type: undefined, place: undefined })}(${node.args.map(exprKey).join()})`;
    keys.set(node, key);
  }
  return key;
}

export interface Extent {
  readonly depth: number;
  readonly nodes: number;
}

const extents = new WeakMap<Expr, Extent>();

/** The size of a tree once printed. Shared subtrees are measured once, so a huge one is refused quickly. */
export function extentOf(node: Expr): Extent {
  let extent = extents.get(node);
  if (!extent) {
    extent = node.args
      .map(extentOf)
      .reduce((sum, arg) => ({ depth: Math.max(sum.depth, arg.depth + 1), nodes: sum.nodes + arg.nodes }), {
        depth: 1,
        nodes: 1,
      });
    extents.set(node, extent);
  }
  return extent;
}
