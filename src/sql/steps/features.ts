import { column, typed } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { exprKey, rewrite } from '../../expression/walk.js';
import { frameKey, measureAt } from '../../resolve/measures.js';
import type { Frame, Measure, NamedValue, Step } from '../../resolve/model.js';
import { type Builder, kept } from '../builder.js';
import { ALL_COLUMNS, type Item, type NamedWindow, type Select } from '../query.js';
import { Layers } from './layers.js';
import type { Base, StepResult } from './step.js';

interface Layer {
  readonly items: NamedValue[];
  readonly windows: Map<string, NamedWindow>;
}

/** Computes a step's features in as few SELECTs as their dependencies allow. The last one lists the output. */
export class FeatureSelects {
  private readonly layers: Layers;
  private readonly selects: Layer[] = [];
  /** Values that a later SELECT needs from an earlier one. */
  private readonly carried = new Map<Measure | string, string>();
  private readonly computed: ReadonlyMap<string, Expr>;

  constructor(
    private readonly builder: Builder,
    private readonly step: Step,
    private readonly base: Base,
  ) {
    this.layers = new Layers(step, Boolean(base.reduces));
    this.computed = new Map(base.computed.map(({ name, value }) => [name.toLowerCase(), value]));
  }

  build(): StepResult {
    const { step, base, layers } = this;
    const last = step.outputs.reduce((latest, { value }) => Math.max(latest, this.layerOfOutput(value)), 0);
    for (const feature of step.features) {
      const layer = layers.ofFeature(feature);
      if (layer < last) this.layer(layer).items.push({ name: feature.name, value: this.bind(feature.value, layer) });
    }
    const outputs = step.outputs.map(({ name, value }) => {
      const feature = layers.featureNamed(value);
      if (!feature && value.kind === 'column') return { name, value: this.bind(value, last) };
      return { name, value: feature && layers.ofFeature(feature) === last ? this.bind(feature.value, last) : value };
    });
    const order = base.order?.map((key) => (last === 0 ? key : this.fromFirst(key, 'order')));
    if (last === 0) return { select: this.first([...this.leading(step.dropped), ...outputs]), order };

    let from = this.builder.add('base_features', {
      comment: 'The output rows, with the features that use no other feature.',
      ...this.first([...this.leading([]), ...this.layer(0).items]),
    });
    for (let index = 1; index < last; index++) {
      const items = [ALL_COLUMNS, ...this.layer(index).items];
      from = this.builder.add('derived_features', {
        comment: 'The same rows, with the features that are made from those so far.',
        items,
        from,
        windows: this.windowsOf(index),
      });
    }
    return { select: { items: [...this.passedOn(last), ...outputs], from, windows: this.windowsOf(last) }, order };
  }

  /** A struct is built once, in the SELECT before the one that takes its fields. */
  private layerOfOutput(value: Expr): number {
    const feature = this.layers.featureNamed(value);
    return feature ? this.layers.ofFeature(feature) : Math.max(...value.args.map((arg) => this.layerOfOutput(arg))) + 1;
  }

  private first(items: readonly Item[]): Select {
    return { items, ...this.base.from, windows: this.windowsOf(0) };
  }

  private leading(dropped: readonly string[]): Item[] {
    const { table, hidden, computed } = this.base;
    const { leading } = this.step;
    const stays = (name: string): boolean => !dropped.includes(name);
    if (!leading.open) {
      return leading.names.filter(stays).map((name) => {
        const value = this.computed.get(name.toLowerCase());
        return value ? { name, value, respelt: this.builder.open } : kept(name, table);
      });
    }
    const except = [...hidden, ...dropped.filter((name) => !this.computed.has(name.toLowerCase()))];
    return [{ star: true, table, except }, ...computed.filter(({ name }) => stays(name))];
  }

  /** The leading columns, in the last of several SELECTs. */
  private passedOn(last: number): Item[] {
    const { leading, dropped } = this.step;
    if (!leading.open) return leading.names.filter((name) => !dropped.includes(name)).map((name) => kept(name));
    const added = this.selects.slice(0, last).flatMap(({ items }) => items.map(({ name }) => name));
    return [{ star: true, except: [...added, ...dropped] }];
  }

  private bind(tree: Expr, layer: number): Expr {
    const { base, layers } = this;
    return rewrite(tree, (node) => {
      if (node.kind === 'measure') return typed(this.measure(measureAt(this.step.measures, node.id), layer), node.type);
      if ('rowValue' in node) return this.bind(node.rowValue, layer);
      const { anchor } = base;
      const incomplete = node.kind === 'incomplete' && base.incomplete?.(node.id);
      if (incomplete) return layer === 0 ? incomplete : this.fromFirst(incomplete, 'incomplete');
      if (node.kind === 'slot' && node.name === 'anchor' && anchor)
        return typed(layer === 0 ? anchor : this.fromFirst(anchor, 'anchor'), node.type);
      if (node.kind !== 'column' || layers.featureNamed(node)) return undefined;
      if (layer > 0)
        return base.hidden.includes(node.name)
          ? this.fromFirst(node, node.name.includes('.') ? node.name : 'order')
          : undefined;
      return typed(this.computed.get(node.name.toLowerCase()) ?? { ...node, table: base.table }, node.type);
    });
  }

  private measure(measure: Measure, wantedIn: number): Expr {
    const layer = this.layers.ofMeasure(measure);
    const compute = (): Expr =>
      this.base.valueOf(measure, {
        bound: (tree) => this.bind(tree, layer),
        window: (frame) => this.window(frame, layer),
      });
    return layer === wantedIn ? compute() : this.carry(measure, measure.label, layer, compute);
  }

  /** What later SELECTs call a value of the first. */
  private fromFirst(value: Expr, hint: string): Expr {
    const key = exprKey(value);
    const leading = this.base.computed.find((one) => exprKey(one.value) === key);
    return leading ? column(leading.name) : this.carry(key, hint, 0, () => value);
  }

  private carry(subject: Measure | string, hint: string, layer: number, compute: () => Expr): Expr {
    let name = this.carried.get(subject);
    if (name === undefined) {
      name = this.builder.hidden(hint);
      this.carried.set(subject, name);
      const value = compute();
      this.layer(layer).items.push({ name, value });
    }
    return column(name);
  }

  private window(frame: Frame, layer: number): string {
    const { windows } = this.layer(layer);
    const key = frameKey(frame);
    const window = windows.get(key) ?? { name: windows.size === 0 ? 'w' : `w${windows.size + 1}`, frame };
    windows.set(key, window);
    return window.name;
  }

  private windowsOf(index: number): NamedWindow[] {
    return [...this.layer(index).windows.values()];
  }

  private layer(index: number): Layer {
    return (this.selects[index] ??= { items: [], windows: new Map() });
  }
}
