import type { Expr } from '../../expression/tree.js';
import { findAll } from '../../expression/walk.js';
import type { Step } from '../../resolve/model.js';
import { ancestry, type FeatureNode } from './lineage.js';

/** The leading columns that hold a feature's entity. Feature sets of one step may differ in it. */
export function entityColumns(step: Step, node: FeatureNode): string[] {
  const { body, leading } = step;
  if (body.kind === 'regroup') return leading.names;
  if (body.kind === 'aggregate' && body.anchor.kind !== 'rows') {
    return leading.names.slice(0, leading.names.indexOf(body.anchor.column));
  }
  const measures = ancestry([node]).flatMap((one) =>
    one.stepIndex === node.stepIndex && one.within === node.within ? one.measures : [],
  );
  const set = measures.find(({ placement }) => placement)?.placement?.events;
  const joined = set ?? (body.kind === 'aggregate' ? body.sets[0] : undefined);
  if (joined) return columnsIn(joined.anchorKeys, step);
  const declared = node.feature.info.entity.flatMap((name) => leading.known(name)?.name ?? []);
  return declared.length > 0 ? declared : columnsIn(measures[0]?.frame?.partitionBy ?? [], step);
}

/** The `group_by` columns of a step that has them. */
export function groupColumns({ body, leading }: Step): string[] {
  if (body.kind !== 'aggregate' || body.anchor.kind === 'rows') return [];
  return leading.names.slice(leading.names.indexOf(body.anchor.column) + 1);
}

function columnsIn(trees: readonly Expr[], { leading }: Step): string[] {
  return trees.flatMap((tree) => findAll(tree, 'column')).flatMap(({ name }) => leading.known(name)?.name ?? []);
}
