import { anyOf, expr } from '../expression/build.js';
import type { Expr } from '../expression/tree.js';
import type { StepOf } from '../resolve/model.js';
import { RULES } from './applicability.js';
import { choose, chooseShortest } from './choose.js';
import { JobList } from './job-list.js';
import { wantsMergeJoin } from './merge-join.js';
import type { PlacedMeasure, PlanOptions, StepPlan } from './plan.js';
import { rowRule } from './row-rule.js';
import { isSmall } from './small-input.js';
import { isBetterSwept, listingRule } from './sweepable.js';

const NONE: Expr = { kind: 'literal', form: 'number', value: '0', note: 'a row needs an event', args: [] };

/** Sorts a step's measures into jobs, each with the strategy that suits it. */
export function planStep(step: StepOf<'aggregate'>, options: PlanOptions): StepPlan {
  const { anchor, sets } = step.body;
  const measures = step.measures as readonly PlacedMeasure[];
  const small = options.plan === 'auto' && isSmall(step, options) && !(options.sweeps && measures.some(isBetterSwept));
  const textbook = small || options.plan === 'plain';
  const peers = new Map(
    sets.map((events) => [events, measures.filter(({ placement }) => placement.events === events)]),
  );
  const site = { anchor, zone: step.zone };
  const jobs = new JobList(sets, site, textbook ? [] : measures);
  const add = (measure: PlacedMeasure): Expr => {
    if (small) return jobs.add(measure, chooseShortest(measure, site, options));
    const others = peers.get(measure.placement.events) ?? [];
    const choice = choose(measure, others, site, options);
    const mergeJoin = !textbook && anchor.kind === 'rows' && wantsMergeJoin(choice.strategy, measure, others, options);
    return jobs.add(measure, { ...choice, mergeJoin });
  };

  const values = measures.map(add);
  const lister = jobs
    .list()
    .find((job) => job.strategy === 'sweep' && job.events === sets[0] && !job.measures[0]?.placement.ranking);
  const listing = lister && listingRule(step, lister.events);
  const { deciding, onePass } = listing ? { deciding: [], onePass: false } : rowRule(step, textbook);
  const counts = deciding.map((placement) =>
    add({ id: -1, reducer: 'count', args: [], placement, label: `events_${placement.span.name}` }),
  );
  const presence = anyOf(...counts.map((count) => expr`${count} > ${NONE}`));
  const deciders = new Set(counts.map((count) => jobs.jobOf(count)));
  const [job] = deciders;
  return {
    jobs: jobs.list(),
    values,
    featureNames: featureNames(step, values),
    presence,
    rowsJob: onePass && deciders.size === 1 && job && RULES[job.strategy].listsRows ? job : undefined,
    listing: listing && { ...listing, job: lister },
    textbook,
  };
}

function featureNames({ features }: StepOf<'aggregate'>, values: readonly Expr[]): Map<number, string> {
  const names = new Map<number, string>();
  for (const { name, value } of features) {
    const planned = value.kind === 'measure' ? values[value.id] : undefined;
    if (planned?.kind === 'measure' && !names.has(planned.id)) names.set(planned.id, name);
  }
  return names;
}
