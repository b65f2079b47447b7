import type { Expr } from '../../expression/tree.js';
import { inputsOf, measureAt } from '../../resolve/measures.js';
import type { Feature, Measure, Step } from '../../resolve/model.js';

/** The earliest SELECT, from 0, in which each of a step's features and measures can be computed. */
export class Layers {
  private readonly features: ReadonlyMap<string, Feature>;
  private readonly found = new Map<Feature | Measure, number>();

  constructor(
    private readonly step: Step,
    private readonly reduces: boolean,
  ) {
    this.features = new Map(step.features.map((feature) => [feature.name.toLowerCase(), feature]));
  }

  featureNamed(node: Expr): Feature | undefined {
    return node.kind === 'column' ? this.features.get(node.name.toLowerCase()) : undefined;
  }

  ofFeature(feature: Feature): number {
    return this.remembered(feature, () => this.ofTree(feature.value, false));
  }

  /** Only in a frame can a measure read features and other measures. */
  ofMeasure(measure: Measure): number {
    const inputs = measure.frame ? inputsOf(measure) : [];
    return this.remembered(measure, () => Math.max(0, ...inputs.map((input) => this.ofTree(input, true))));
  }

  private ofTree(node: Expr, enclosed: boolean): number {
    const feature = this.featureNamed(node);
    if (feature) return this.ofFeature(feature) + 1;
    if (node.kind === 'measure') return this.ofMeasure(measureAt(this.step.measures, node.id)) + Number(enclosed);
    const inside = enclosed || (this.reduces && node.kind === 'lambda');
    return node.args.reduce((latest, arg) => Math.max(latest, this.ofTree(arg, inside)), 0);
  }

  private remembered(subject: Feature | Measure, find: () => number): number {
    const layer = this.found.get(subject) ?? find();
    this.found.set(subject, layer);
    return layer;
  }
}
