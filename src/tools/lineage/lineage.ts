import type { Expr } from '../../expression/tree.js';
import { findAll, rowValuesIn } from '../../expression/walk.js';
import { findAdded } from '../../resolve/lookups/additions.js';
import { inputsOf, measureAt } from '../../resolve/measures.js';
import type { Feature, Input, Measure, Model, NestedSpec, Step } from '../../resolve/model.js';
import { additionsOf } from '../../resolve/parts.js';
import { remembered } from '../../time/remembered.js';

/** A column of a source. */
export interface SourceColumn {
  readonly kind: 'source';
  readonly name: string;
  readonly source: NonNullable<Input['source']>['request'];
  /** For a lookup's column, what its keys are taken from. */
  readonly keys: readonly Origin[];
}

/** A feature, with the columns and features that it depends on directly. */
export interface FeatureNode {
  readonly kind: 'feature';
  readonly name: string;
  /** The spec that has it, where that is a source of the one at hand. `stepIndex` counts that spec's steps. */
  readonly within?: NestedSpec;
  readonly stepIndex: number;
  readonly feature: Feature;
  readonly measures: readonly Measure[];
  /** What its expression names outside aggregates, which comes from its own row. */
  readonly uses: readonly Origin[];
  /** What its aggregates read from their rows. */
  readonly reads: readonly Origin[];
}

export type Origin = SourceColumn | FeatureNode;

/** Finds where a column comes from. One that an anchor adds has no origin. */
type Columns = (name: string) => Origin | undefined;

export interface StepLineage {
  readonly features: readonly FeatureNode[];
  /** What the step's `where` reads. */
  readonly filters: readonly Origin[];
  readonly output: Columns;
}

/** The same nodes for every reader of one nested spec. */
export const nestedLineage = remembered((nested: NestedSpec) => lineageOf(nested.model, nested));

export function lineageOf({ steps }: Model, within?: NestedSpec): StepLineage[] {
  const sources = new Map<string, SourceColumn>();
  const lineage: StepLineage[] = [];
  for (const [index, step] of steps.entries()) {
    const previous = lineage.at(-1);
    const columnsOf =
      ({ source, shape }: Input): Columns =>
      (name) => {
        if (source?.nested) return nestedLineage(source.nested).at(-1)?.output(name);
        const found = shape.known(name);
        if (!source || !found) return previous?.output(name);
        const key = `${source.request.id} ${found.name}`;
        if (!sources.has(key)) sources.set(key, { kind: 'source', name: found.name, source: source.request, keys: [] });
        return sources.get(key);
      };
    lineage.push(stepLineage(step, { within, stepIndex: index }, columnsOf));
  }
  return lineage;
}

function stepLineage(
  step: Step,
  place: Pick<FeatureNode, 'within' | 'stepIndex'>,
  columnsOf: (input: Input) => Columns,
): StepLineage {
  const { body } = step;
  const anchor = 'anchor' in body ? body.anchor : undefined;
  const features = new Map(step.features.map((feature) => [feature.name.toLowerCase(), feature]));
  const nodes = new Map<Feature, FeatureNode>();
  const added = additionsOf(step);
  const lookedUp = new Map<string, Origin>();
  /** The columns of some rows, and those that are added to them. */
  const withAdded =
    (columns: Columns): Columns =>
    (name) => {
      const found = findAdded(added, name);
      if (!found) return columns(name);
      const { match, value, label } = found;
      if (!match) return originsIn([value], withAdded(columns))[0];
      const [origin] = originsIn([value], columnsOf(match.lookup.input));
      const keys = originsIn(
        match.keys.map(({ wanted }) => wanted),
        withAdded(columns),
      );
      if (origin?.kind === 'source' && !lookedUp.has(name)) lookedUp.set(name, { ...origin, name: label, keys });
      return lookedUp.get(name) ?? origin;
    };
  const nestedKeys =
    body.kind === 'regroup'
      ? body.keys
      : (body.kind === 'aggregate' && anchor?.kind !== 'rows' ? body.sets.slice(0, 1) : []).flatMap(
          ({ entity, groupBy }) => [...entity, ...groupBy],
        );
  const own: Columns = withAdded((name) => {
    const feature = features.get(name.toLowerCase());
    if (feature) return nodeOf(feature);
    if (anchor?.kind === 'rows') return columnsOf(anchor.input)(name);
    const key = nestedKeys.find((one) => one.nested && one.name === name);
    if (key) return originsIn([key.value], withAdded(columnsOf(step.input)))[0];
    return name === anchor?.column ? undefined : columnsOf(step.input)(name);
  });
  const readBy = (measure: Measure): Origin[] => {
    if (measure.frame) return originsIn(inputsOf(measure), own);
    const { events } = measure.placement ?? {};
    const columns = withAdded(columnsOf(events?.input ?? step.input));
    const read = originsIn(inputsOf(measure), columns);
    // Every window reads the time column, so list it only for a measure that reads nothing else, such as count(*).
    return read.length > 0 || !events ? read : originsIn([events.time.column], columns);
  };
  const nodeOf = (feature: Feature): FeatureNode => {
    let node = nodes.get(feature);
    if (!node) {
      const measures = measuresIn([feature.value], step);
      const [uses, reads] = [
        originsIn([feature.value, ...rowValuesIn(measures.flatMap(inputsOf))], own),
        [...new Set(measures.flatMap(readBy))],
      ];
      node = { kind: 'feature', name: feature.name, ...place, feature, measures, uses, reads };
      nodes.set(feature, node);
    }
    return node;
  };
  const outputs = new Map(step.outputs.map(({ name, value }) => [name.toLowerCase(), value]));
  return {
    features: step.features.map(nodeOf),
    filters: originsIn(step.input.conditions, withAdded(columnsOf(step.input))),
    output: (name) => {
      const value = outputs.get(name.toLowerCase());
      return value ? originsIn([value], own)[0] : own(name);
    },
  };
}

function originsIn(trees: readonly Expr[], columns: Columns): Origin[] {
  return [...new Set(trees.flatMap((tree) => findAll(tree, 'column')).flatMap(({ name }) => columns(name) ?? []))];
}

/** In a frame, one measure may read another. */
function measuresIn(trees: readonly Expr[], step: Step): Measure[] {
  const direct = trees.flatMap((tree) => findAll(tree, 'measure')).map(({ id }) => measureAt(step.measures, id));
  return [...new Set(direct.flatMap((measure) => [measure, ...measuresIn(inputsOf(measure), step)]))];
}

/** The features among `origins` and their transitive dependencies, nearest first. */
export function ancestry(origins: readonly Origin[]): FeatureNode[] {
  const found = new Set(origins);
  for (const origin of found) {
    for (const parent of parentsOf(origin)) found.add(parent);
  }
  return [...found].filter((origin) => origin.kind === 'feature');
}

export function parentsOf(origin: Origin): readonly Origin[] {
  return origin.kind === 'source' ? origin.keys : [...origin.uses, ...origin.reads];
}
