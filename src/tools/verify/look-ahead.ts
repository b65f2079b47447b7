import { isTemporal } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import { contains } from '../../expression/walk.js';
import type { Measure, Model, NestedSpec, Step } from '../../resolve/model.js';
import { nestedSpecsOf } from '../../resolve/nested.js';
import { eventSetsOf } from '../../resolve/parts.js';
import { sameName } from '../../sources/inspection.js';
import { ancestry, type FeatureNode, nestedLineage, type Origin, type StepLineage } from '../lineage/lineage.js';
import { type StepTimes, stepTimesOf } from '../lineage/row-times.js';

/** Static analysis of which features see events after their row's time, and how. */
export class LookAhead {
  constructor(
    private readonly model: Model,
    private readonly times: readonly StepTimes[],
  ) {}

  /** Why a feature is a target, if it is one. */
  declared({ feature }: FeatureNode): string | undefined {
    return feature.target?.reason;
  }

  /** The likely cause of a leak, in the feature or in what it is made from. */
  likelyCause(node: FeatureNode): string | undefined {
    for (const one of ancestry([node])) {
      const own = one.within ? lookAheadIn(one.within) : this;
      const step = own.model.steps[one.stepIndex];
      const how = own.frameWithoutTime(one) ?? (step && own.groupWithoutTime(one, step));
      const place = one.within?.name ?? `step ${one.stepIndex + 1}`;
      if (how) return one === node ? how : `it is made from ${one.name} in ${place}, and there ${how}`;
    }
    const mixesRows = ancestry([node]).some(({ measures }) => measures.some(({ placement }) => !placement));
    return mixesRows ? this.whyRowsDependOnFuture([]) : undefined;
  }

  /** The setting, if any, that makes the existence of a row depend on later events. */
  whyRowsDependOnFuture(lineage: readonly StepLineage[]): string | undefined {
    for (const [index, step] of this.model.steps.entries()) {
      const { body } = step;
      const filter = lineage[index]?.filters.find((one) => this.isForward(one));
      if (filter) return `a \`where\` uses ${filter.name}, which looks forward`;
      const anchor = 'anchor' in body ? body.anchor : undefined;
      if (anchor?.kind === 'asOf' && anchor.entities === 'all')
        return '`entities: all` lists entities before their first event';
      if (anchor?.kind === 'panel' && anchor.fill === 'since_first' && anchor.from)
        return 'a panel with `from` lists only the entities that have an event in its range';
      if (anchor?.kind === 'panel' && anchor.fill && anchor.fill !== 'since_first')
        return 'a filled panel lists entities before their first event';
      if (anchor?.kind === 'panel' && eventSetsOf(step).some(({ knownAt }) => knownAt))
        return 'a panel lists periods whose events became known later';
      if (anchor?.kind === 'sliding' && anchor.longest.some(({ span }) => !span.knownBy))
        return 'a `next` window makes rows';
    }
    for (const nested of nestedSpecsOf(this.model)) {
      const reason = lookAheadIn(nested).whyRowsDependOnFuture(nestedLineage(nested));
      if (reason) return `in ${nested.name}, ${reason}`;
    }
    return undefined;
  }

  private isForward(origin: Origin): boolean {
    return origin.kind === 'feature' && this.declared(origin) !== undefined;
  }

  private frameWithoutTime({ measures, stepIndex }: FeatureNode): string | undefined {
    const rowTimes = this.times[stepIndex]?.rowTimes ?? [];
    const isRowTime = (tree: Expr): boolean =>
      tree.kind === 'column' && rowTimes.some(({ column }) => sameName(column, tree.name));
    const isTime = (tree: Expr): boolean => isTemporal(tree.type) || contains(tree, isRowTime);
    // A frame whose rows all have one time cannot reach into the future.
    const overTime = measures.filter(
      ({ frame }) => !frame || !(frame.partitionBy.some(isRowTime) || (rowTimes.length === 1 && rowTimes[0]?.constant)),
    );
    return overTime.map((measure) => hiddenLookAhead(measure, isTime)).find((how) => how !== undefined);
  }

  private groupWithoutTime({ measures, stepIndex }: FeatureNode, { body }: Step): string | undefined {
    const byTime = this.times[stepIndex]?.rowTimes.some(({ constant }) => !constant);
    return body.kind === 'regroup' && measures.length > 0 && !byTime
      ? '`regroup` takes all of a group, whatever the time'
      : undefined;
  }
}

function lookAheadIn({ model, spec }: NestedSpec): LookAhead {
  return new LookAhead(model, stepTimesOf(model, spec));
}

function hiddenLookAhead({ frame }: Measure, isTime: (tree: Expr) => boolean): string | undefined {
  if (!frame) return undefined;
  const key = frame.orderBy.find(({ value }) => value.kind !== 'slot');
  if (!key) return 'its frame has no `order_by`';
  return isTime(key.value) ? undefined : 'its frame is not ordered by time';
}
