import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { Anchor, Step } from '../resolve/model.js';
import { counted } from '../diagnostics/counted.js';
import { additionsOf, additionsToRows, eventSetsOf } from '../resolve/parts.js';
import type { Job, StepPlan, StrategyName } from './plan.js';

const METHODS: Record<StrategyName, string> = {
  join: 'Pairs each event with the anchors that can see it, and aggregates with a CASE for each window.',
  bands: 'Aggregates each band between two window edges once, then merges the bands into windows.',
  tiles: "Cuts a busy entity's history into nested tiles, and opens only the tiles that a window's edge falls in.",
  segments: 'Aggregates once for each stretch between any two window edges, then merges the stretches.',
  grid: 'Aggregates once for each cell of the grid, then merges the cells of each window.',
  frames: "Sorts each entity's events, and slides a RANGE frame over them for each window.",
  blocks: 'Cuts time into blocks, and joins the tail of one, some whole ones and the head of another.',
  distinct: 'Finds when each value was last seen, then counts the values seen in each window.',
  latest: "Numbers each entity's events, and fetches the latest ones by their numbers.",
  sweep: 'Sorts the events in memory, and slides each window along them once. Printed SQL does without it.',
};

const ANCHORS: Record<Anchor['kind'], string> = {
  asOf: 'each `as_of` time',
  rows: 'its own time',
  sliding: 'each window end',
  panel: 'each period',
};

const MOST_NAMED = 6;

/** Says in plain words how a step is computed, and why that way. */
export function explainStep(step: Step, plan: StepPlan | undefined): string {
  const jobs = plan?.jobs.map((job) => explainJob(job, step, plan.values)) ?? [];
  return [describeStep(step), ...explainLookups(step), ...jobs].join('\n\n');
}

function describeStep({ body, features }: Step): string {
  const what = counted(features.length, 'feature');
  switch (body.kind) {
    case 'aggregate':
      return `Computes ${what} for each ${body.anchor.kind === 'rows' ? 'row' : 'entity'} at ${ANCHORS[body.anchor.kind]}.`;
    case 'repeat':
      return `Tags each row with ${ANCHORS[body.anchor.kind]} that it belongs to.`;
    case 'regroup':
      return `Computes ${what} with one GROUP BY.`;
    case 'frame':
      return `Computes ${what} with window functions, in as few SELECTs as their dependencies allow.`;
    case 'plain':
      return `Computes ${what} row by row.`;
  }
}

function explainLookups(step: Step): string[] {
  return additionsOf(step).flatMap((addition) => {
    const { match, columns } = addition;
    if (!match) return [];
    const ofEvents = eventSetsOf(step).some(({ input }) => input.added.includes(addition));
    const rows = ofEvents ? 'event' : additionsToRows(step).includes(addition) ? 'output row' : 'row';
    const keys = match.keys.map(({ name }) => name).join(', ');
    const how = match.at ? `An as-of join finds the version at each ${rows}'s time` : `A join finds each ${rows}'s row`;
    return `  ${columns.map(({ label }) => label).join(', ')}\n    Lookup: ${match.lookup.name}. ${how}${keys && `, by ${keys}`}.`;
  });
}

function explainJob({ strategy, reason, measures, events }: Job, step: Step, values: readonly Expr[]): string {
  const ids = new Set(measures.map(({ id }) => id));
  const served = (value: Expr | undefined): boolean =>
    value !== undefined && findAll(value, 'measure').some(({ id }) => ids.has(id));
  const names = step.features
    .filter(({ value }) => findAll(value, 'measure').some(({ id }) => served(values[id])))
    .map(({ name }) => name);
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  const entity = events.entity.map(({ name }) => name).join(', ');
  return [
    `  ${names.slice(0, MOST_NAMED).join(', ') || 'Which rows exist'}${more}${entity ? ` (by ${entity})` : ''}`,
    `    Strategy: ${strategy}. ${METHODS[strategy]}`,
    `    Why: ${reason}.`,
  ].join('\n');
}
