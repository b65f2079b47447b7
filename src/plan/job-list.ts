import type { Expr } from '../expression/tree.js';
import { exprKey } from '../expression/walk.js';
import { expanded } from '../functions/expansions.js';
import { fromPartials, isMergeable } from '../functions/merging.js';
import type { Reduce } from '../functions/reducers.js';
import { Measures } from '../resolve/measures.js';
import type { EventSet } from '../resolve/model.js';
import { spanKey } from '../time/span.js';
import { RULES, type Site } from './applicability.js';
import type { Job, PlacedMeasure } from './plan.js';

type Method = Omit<Job, 'events' | 'measures'>;

/** Groups measures into jobs, splitting them into partial results where that serves. */
export class JobList {
  private readonly computed = new Measures();
  private readonly jobs = new Map<string, Job & { measures: PlacedMeasure[] }>();
  private readonly sums: Set<string>;

  /** An average among `sharing` is made from a sum that is there anyway. */
  constructor(
    private readonly sets: readonly EventSet[],
    private readonly site: Site,
    sharing: readonly PlacedMeasure[],
  ) {
    this.sums = new Set(sharing.filter(({ reducer }) => reducer === 'sum').map(inputKey));
  }

  add(measure: PlacedMeasure, method: Method): Expr {
    const sharesSum = measure.reducer === 'avg' && isMergeable(measure) && this.sums.has(inputKey(measure));
    const reduce: Reduce = (reducer, ...args) => this.place({ ...measure, reducer, args }, method);
    if (method.strategy === 'sweep')
      return measure.reducer === 'avg' ? fromPartials(measure, reduce) : this.place(measure, method);
    if (RULES[method.strategy].merges || sharesSum) return fromPartials(measure, reduce);
    return expanded(measure, reduce) ?? this.place(measure, method);
  }

  list(): Job[] {
    return [...this.jobs.values()];
  }

  jobOf(value: Expr): Job | undefined {
    return this.list().find(({ measures }) => measures.some(({ id }) => value.kind === 'measure' && id === value.id));
  }

  private place(measure: PlacedMeasure, method: Method): Expr {
    const { strategy } = method;
    const before = this.computed.all.length;
    const value = this.computed.add(measure);
    if (this.computed.all.length === before) return value;
    const { events } = measure.placement;
    const key = `${this.sets.indexOf(events)} ${strategy} ${RULES[strategy].shares?.(measure, this.site) ?? ''}`;
    const job = this.jobs.get(key) ?? { ...method, events, measures: [] };
    job.measures.push(this.computed.get(before) as PlacedMeasure);
    this.jobs.set(key, job);
    return value;
  }
}

function inputKey({ args, condition, placement }: PlacedMeasure): string {
  return [args.map(exprKey), condition && exprKey(condition), spanKey(placement.span)].join(';');
}
