import path from 'node:path';
import type { AnyRequest } from '../../spec/source-request.js';
import { counted } from '../../diagnostics/counted.js';
import { ancestry, type FeatureNode, type Origin, parentsOf, type StepLineage } from '../lineage/lineage.js';

/** A box of the drawing: a column, or the features of one or more templates. */
export interface Box {
  readonly label: string;
  readonly note: string;
  readonly kind: 'column' | 'derived' | 'target';
  readonly parents: readonly number[];
}

/** More than this could not be read, and would take long to lay out. */
const [MOST_BOXES, MOST_ARROWS] = [60, 160];

type Grouping = (origin: Origin) => unknown;

/** One box for each template where that fits, and otherwise ever coarser groups. */
export function lineageBoxes(lineage: readonly StepLineage[], outputs: readonly FeatureNode[]): Box[] {
  // The features of a nested spec show where one of this spec's is made from them, or where they come out.
  const features = ancestry([...lineage.flatMap((step) => step.features), ...outputs]);
  const withKeys = (origin: Origin): Origin[] =>
    origin.kind === 'source' ? [...origin.keys.flatMap(withKeys), origin] : [origin];
  const origins = [...new Set<Origin>([...features.flatMap(parentsOf).flatMap(withKeys), ...features])];
  const level = (node: FeatureNode): unknown[] => [
    node.within?.name,
    node.stepIndex,
    Boolean(node.feature.target),
    node.measures.length > 0,
  ];
  const ownName = (origin: Origin): unknown[] =>
    origin.kind === 'source'
      ? [origin.source.id, origin.name]
      : [origin.within?.name, origin.stepIndex, origin.feature.info.template];
  const groupings: Grouping[] = [
    ownName,
    (origin) => (origin.kind === 'source' ? ownName(origin) : [level(origin), parentsOf(origin).map(ownName).sort()]),
    (origin) => (origin.kind === 'source' ? ownName(origin) : level(origin)),
    (origin) => (origin.kind === 'source' ? origin.source.id : level(origin)),
  ];
  let boxes: Box[] = [];
  for (const grouping of groupings) {
    boxes = boxesOf(origins, grouping, lineage.length > 1);
    if (boxes.length <= MOST_BOXES && boxes.flatMap(({ parents }) => parents).length <= MOST_ARROWS) break;
  }
  return boxes;
}

function boxesOf(origins: readonly Origin[], grouping: Grouping, chained: boolean): Box[] {
  const groups = new Map<string, { index: number; members: [Origin, ...Origin[]] }>();
  const indexes = new Map<Origin, number>();
  for (const origin of origins) {
    const key = JSON.stringify(grouping(origin));
    const group = groups.get(key);
    if (group) group.members.push(origin);
    else groups.set(key, { index: groups.size, members: [origin] });
    indexes.set(origin, group?.index ?? groups.size - 1);
  }
  return [...groups.values()].map(({ index, members }): Box => {
    const [first] = members;
    const names = [...new Set(members.map((one) => (one.kind === 'source' ? one.name : one.feature.info.template)))];
    const label =
      names.length > 1
        ? `${names[0]} and ${names.length - 1} more`
        : members.length > 1
          ? (names[0] ?? '')
          : first.name;
    const parents = [...new Set(members.flatMap(parentsOf).flatMap((parent) => indexes.get(parent) ?? []))].filter(
      (parent) => parent !== index,
    );
    if (first.kind === 'source') return { label, note: nameOf(first.source.source), kind: 'column', parents };
    const nodes = members.filter((one) => one.kind === 'feature');
    const place = first.within
      ? `${path.basename(first.within.name)}, `
      : chained
        ? `step ${first.stepIndex + 1}, `
        : '';
    return {
      label,
      note: place + counted(members.length, 'feature'),
      kind: nodes.every(({ feature }) => feature.target) ? 'target' : 'derived',
      parents,
    };
  });
}

function nameOf(source: AnyRequest['source']): string {
  if (source.kind === 'files') return source.paths.map((file) => path.basename(file)).join(', ');
  return source.kind === 'table' ? source.name.join('.') : 'a query';
}
