import { call, number, typed } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { rewrite } from '../../expression/walk.js';
import type { Job } from '../../plan/plan.js';

/** Where each of the jobs' measures is found, by its id. */
export type Found = ReadonlyMap<number, Expr>;

/** A tree over measures as they are found, with NULL for those of an anchor that has no events. */
export function asFound(tree: Expr, found: Found): Expr {
  return rewrite(tree, (node) => (node.kind === 'measure' ? found.get(node.id) : undefined));
}

/** Gives the same, with 0 for a count of no events. The counts of `neverMissing` need no help. */
export function withEmptyCounts(found: Found, jobs: readonly Job[], neverMissing?: Job): (tree: Expr) => Expr {
  const measures = jobs.flatMap((job) => (job === neverMissing ? [] : job.measures));
  const counts = new Set(
    measures.flatMap(({ id, reducer }) => (['count', 'approxDistinct'].includes(reducer) ? id : [])),
  );
  return (tree) =>
    rewrite(tree, (node) => {
      if (isDivisor(node)) return asFound(node, found);
      const value = node.kind === 'measure' ? found.get(node.id) : undefined;
      const isCount = node.kind === 'measure' && counts.has(node.id);
      return value && isCount ? typed(call('coalesce', value, number(0)), node.type) : value;
    });
}

/** A divisor of 0 becomes NULL anyway. */
function isDivisor(node: Expr): boolean {
  const [value, unless] = node.args;
  return (
    node.kind === 'call' &&
    node.name === 'nullif' &&
    value?.kind === 'measure' &&
    unless?.kind === 'literal' &&
    unless.value === '0'
  );
}
