import { call, expr } from '../../../expression/build.js';
import { child, type Expr } from '../../../expression/tree.js';
import { contains, rewrite } from '../../../expression/walk.js';
import type { Bound, Frame } from '../../../resolve/model.js';

// DuckDB holds the constants `INTERVAL 1 MONTH` and `INTERVAL 30 DAY` to be equal. Its optimiser therefore takes
// `t - INTERVAL 1 MONTH` and `t - INTERVAL 30 DAY` for one expression, and silently gives both the value of the first.
// Version 2.0.0 does so even where `t` is a constant. So months are written in forms that days never are.

const FUNCTIONS = new Map(Object.entries({ '+': 'add', '-': 'subtract' }));

function isMonths(node: Expr): boolean {
  return node.kind === 'interval' && /^(MONTH|QUARTER|YEAR|DECADE|CENTUR|MILLENN)/i.test(node.unit ?? '');
}

function varies(tree: Expr): boolean {
  return contains(
    tree,
    (node) =>
      ['column', 'name', 'over', 'subquery'].includes(node.kind) || (node.kind === 'intrinsic' && node.name === 'now'),
  );
}

/** A constant number of months, added to or taken from a value. */
export function monthArithmetic(node: Expr): Expr | undefined {
  const name = node.kind === 'operator' ? FUNCTIONS.get(node.name) : undefined;
  const shifts = name && node.args.some((arg) => contains(arg, isMonths) && !varies(arg));
  return shifts ? call(name, ...node.args) : undefined;
}

/** A frame's bound has no operator to respell, so its months are made to look as if they could vary. */
export function withMonthsApart(frame: Frame): Frame {
  const {
    bounds,
    orderBy: [key],
  } = frame;
  if (!bounds || !key) return frame;
  const disguised = (node: Expr): Expr | undefined =>
    isMonths(node) ? { ...node, args: [expr`${child(node)} + CAST(${key.value} IS NULL AS INTEGER)`] } : undefined;
  const apart = (bound: Bound): Bound =>
    typeof bound === 'object' && !varies(bound.distance)
      ? { ...bound, distance: rewrite(bound.distance, disguised) }
      : bound;
  return { ...frame, bounds: { ...bounds, start: apart(bounds.start), end: apart(bounds.end) } };
}
