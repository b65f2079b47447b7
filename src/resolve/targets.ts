import { anyOf, boolean, column, expr, NULL, typed } from '../expression/build.js';
import { BOOLEAN } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import { exprKey, findAll, rowValuesIn } from '../expression/walk.js';
import { uncounted } from '../time/span.js';
import type { Mode } from './aggregation.js';
import { laterRowsRead, type RowClock } from './frame-direction.js';
import type { Hindsight } from './hindsight.js';
import { type Horizons, incompleteIn } from './horizons.js';
import { findAdded, readBy } from './lookups/additions.js';
import { inputsOf, type Measures } from './measures.js';
import type { Addition, Feature, Measure, Step, Target } from './model.js';
import type { Settings } from './settings.js';
import type { Shape } from './shape.js';

export interface TargetSite {
  readonly leading: Shape;
  /** The columns that are added to the step's rows and to its inputs. */
  readonly added: () => readonly Addition[];
  readonly mode: Mode;
  readonly measures: Measures;
  readonly horizons: Horizons;
  readonly hindsight: Hindsight;
  readonly clock: RowClock;
  readonly featureNamed: (name: string) => Feature | undefined;
}

/** Finds which of a step's features can see past their row's time. Every other part of Windrow goes by its answer. */
export class TargetFinder {
  constructor(private readonly site: TargetSite) {}

  /** Undefined for a backward feature. `settings` are the feature's own. */
  of(value: Expr, settings: Settings): Target | undefined {
    const { measures, leading } = this.site;
    const inputs = this.mayHoldTargets(leading)
      ? findAll(value, 'measure').flatMap(({ id }) => inputsOf(measures.get(id)))
      : [];
    return merged(this.within([value, ...rowValuesIn(inputs)], settings));
  }

  /** The targets that some trees use. `reader` is the measure whose inputs they are, if any. */
  private within(trees: readonly Expr[], settings: Settings, reader?: Measure): Target[] {
    const { mode, measures } = this.site;
    const rows = reader && (reader.placement?.events.input.shape ?? (mode.kind === 'group' ? mode.rows : undefined));
    const found: Target[] = [];
    const visit = (node: Expr): void => {
      const added = node.kind === 'column' ? findAdded(this.site.added(), node.name) : undefined;
      if (added) {
        // A lookup's column is a target if the lookup's source says so, or if its key is one.
        if (added.target) found.push(added.target);
        if (added.match)
          found.push(...this.site.hindsight.of(added.match.lookup.input).map((one) => ({ ...one, incomplete: [] })));
        readBy({ match: added.match, columns: [added] }).forEach(visit);
      } else if (node.kind === 'column') found.push(...this.ofColumn(node.name, rows));
      const measure = node.kind === 'measure' ? measures.get(node.id) : undefined;
      // `first` and the lists number the rows only to order those that their own frame holds.
      if (measure && !(reader && measure.reducer === 'row_number')) found.push(...this.ofMeasure(measure, settings));
      node.args.forEach(visit);
    };
    trees.forEach(visit);
    return found;
  }

  /** A lookup's columns are no part of a shape. */
  private mayHoldTargets(shape: Shape): boolean {
    return shape.hasTargets || this.site.added().length > 0;
  }

  /** Without `rows`, a name means a feature or a leading column. */
  private ofColumn(name: string, rows: Shape | undefined): Target[] {
    const feature = rows ? undefined : this.site.featureNamed(name);
    const shape = rows ?? this.site.leading;
    const { target } = feature ?? shape.known(name) ?? {};
    if (!target) return [];
    // A grouping key comes through a step without its flags.
    const incomplete = target.incomplete.filter(
      (flag) => feature ?? (flag.kind === 'column' && shape.known(flag.name)),
    );
    return [{ ...target, reason: `it derives from ${name}`, incomplete }];
  }

  private ofMeasure(measure: Measure, settings: Settings): Target[] {
    const { horizons, hindsight, clock, mode } = this.site;
    const { placement, frame, reducer } = measure;
    const read = (trees: readonly Expr[]): Target[] => this.within(trees, settings, measure);
    const mayRead = !placement || this.mayHoldTargets(placement.events.input.shape);
    const source = mayRead ? merged(read(inputsOf(measure))) : undefined;
    const inherited = source ? [{ ...source, incomplete: this.anyRowFlagged(measure, source.incomplete, read) }] : [];
    // `in_window()` reads only its own row.
    const chosen = mode.kind === 'membership' ? undefined : merged(hindsight.over(measure));
    if (chosen) inherited.push({ ...chosen, incomplete: this.anyRowFlagged(measure, chosen.incomplete, read, true) });
    if (placement && !placement.span.knownBy) {
      const horizon = horizons.of(placement, settings);
      const reason = `its window is ${placement.span.name.replaceAll('_', ' ')}`;
      const incomplete = horizon?.completeUntil ? [incompleteIn(horizon)] : [];
      return [{ reason, horizons: horizon ? [horizon] : [], incomplete }, ...inherited];
    }
    const reason = frame && laterRowsRead(reducer, frame, clock);
    return reason ? [{ reason, horizons: [], incomplete: [] }, ...inherited] : inherited;
  }

  /** A condition that holds where a measure reads a row in which one of `flags` does. `chosen` says that they decide which rows there are. */
  private anyRowFlagged(
    measure: Measure,
    flags: readonly Expr[],
    read: (trees: readonly Expr[]) => Target[],
    chosen = false,
  ): Expr[] {
    const flag = anyOf(...flags);
    if (!flag) return [];
    const { measures } = this.site;
    const { reducer, args, condition, placement, frame, label, ignoreNulls } = measure;
    const isFlagged = (trees: readonly (Expr | undefined)[]): boolean =>
      read(trees.filter((tree) => tree !== undefined)).some(({ incomplete }) => incomplete.length > 0);
    const count = (over: Partial<Measure>): Expr[] => [
      typed(expr`${measures.add({ reducer: 'count', args: [], label, condition: flag, ...over })} > 0`, BOOLEAN),
    ];
    if (frame && isFlagged(frame.partitionBy)) return [flag];
    if (frame && isFlagged(frame.orderBy.map(({ value }) => value)))
      return count({ frame: { partitionBy: frame.partitionBy, orderBy: [] } });
    if (frame && (reducer === 'lag' || reducer === 'lead')) {
      const [value, offset = expr`1`, fallback] = args;
      const [start, end] =
        reducer === 'lag' ? (['unbounded', 'current'] as const) : (['current', 'unbounded'] as const);
      if (ignoreNulls === true || chosen) return count({ frame: { ...frame, bounds: { type: 'rows', start, end } } });
      const shifted = [
        isFlagged([value]) ? flag : boolean(false),
        offset,
        isFlagged([fallback]) ? flag : boolean(false),
      ];
      return [typed(measures.add({ reducer, args: shifted, frame, label }), BOOLEAN)];
    }
    // A condition that reads an incomplete value cannot tell which rows count.
    if (chosen || isFlagged([condition, ...(placement?.ranking?.tiebreak ?? [])]))
      return count({
        frame,
        placement: placement && { events: placement.events, span: uncounted(placement.span) },
      });
    return count({ frame, placement, condition: condition ? expr`${condition} AND ${flag}` : flag });
  }
}

function merged(targets: readonly Target[]): Target | undefined {
  const [first] = targets;
  if (!first) return undefined;
  const flags = targets.flatMap(({ incomplete }) => incomplete);
  return {
    reason: first.reason,
    horizons: [...new Set(targets.flatMap(({ horizons }) => horizons))],
    incomplete: [...new Map(flags.map((flag) => [exprKey(flag), flag])).values()],
  };
}

/** The value, or NULL where it rests on a forward window that is not over. */
export function unlessIncomplete(value: Expr, target: Target | undefined): Expr {
  const incomplete = anyOf(...(target?.incomplete ?? []));
  return incomplete ? { kind: 'case', args: [incomplete, NULL, value], type: value.type } : value;
}

/** Adds columns that tell later steps in which rows a target is incomplete, as its NULL alone does not. */
export function withFlagColumns(step: Step): Step {
  const flags = new Map<string, Feature>();
  const outputs = new Set(step.outputs.map(({ name }) => name));
  const columns = step.shape.columns.map((one) => {
    const { target, feature: info } = one;
    if (!target || !info || !outputs.has(one.name)) return one;
    const incomplete = target.incomplete.map((value) => {
      if (value.kind === 'column') return value;
      let name = `_${one.name}_incomplete`;
      while (
        step.leading.known(name) ??
        step.shape.known(name) ??
        [...flags.values()].some((flag) => flag.name === name)
      )
        name += '_';
      const flag = flags.get(exprKey(value)) ?? {
        name,
        value,
        info,
        target,
        fieldDescriptions: new Map<string, string>(),
      };
      flags.set(exprKey(value), flag);
      return column(flag.name, undefined, BOOLEAN);
    });
    return { ...one, target: { ...target, incomplete } };
  });
  if (flags.size === 0) return step;
  const added = [...flags.values()];
  return {
    ...step,
    features: [...step.features, ...added],
    outputs: [...step.outputs, ...added.map(({ name }) => ({ name, value: column(name, undefined, BOOLEAN) }))],
    shape: step.shape.with([...columns, ...added.map(({ name }) => ({ name, type: BOOLEAN, internal: true }))]),
  };
}
