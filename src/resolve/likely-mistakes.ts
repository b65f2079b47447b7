import { listOf } from '../spec/lists.js';
import type { Spec } from '../spec/schema.js';
import type { SourcedGroup } from './aggregation.js';
import type { Context } from './context.js';
import type { Draft } from './expand.js';
import { targetWindowDecidingRows } from './hindsight.js';
import { warnOfMinutes } from './minutes.js';
import type { Step } from './model.js';
import { warnOfNullSlips } from './null-slips.js';
import { warnOfRankedOrder } from './ranked-categories.js';

/** Warns of what is valid, but almost never meant. */
export function warnOfLikelyMistakes(step: Step, drafts: readonly Draft<SourcedGroup>[], context: Context): void {
  warnOfMinutes(step, drafts, context);
  warnOfNullSlips(step, drafts, context);
  warnOfRankedOrder(step, context);
  warnOfRowsFromFuture(step, context);
  const { body } = step;
  if (body.kind !== 'aggregate' || body.anchor.kind !== 'asOf') return;
  const { entities } = body.anchor;
  const unbounded = step.measures.find(
    ({ placement, carried }) => placement?.span.knownBy && !placement.span.start && !carried,
  );
  if (entities === 'active' && unbounded?.placement) {
    const window = unbounded.placement.span.name.replaceAll('_', ' ');
    context.warnings.add(
      `\`entities: active\` keeps every entity seen so far, because \`${unbounded.label}\` has the window \`${window}\`, which has no start. To keep only recent ones, count their events over a window, and filter on that count in a later step.`,
    );
  }
}

export function warnOfRenamedColumns({ shape }: Step, context: Context): void {
  for (const { name, renamedFrom } of shape.columns) {
    if (renamedFrom === undefined) continue;
    context.warnings.add(
      `The column \`${renamedFrom}\` comes out as \`${name}\`, since an earlier one has its name, and names ignore case.`,
    );
  }
}

function warnOfRowsFromFuture({ body }: Step, context: Context): void {
  const window = targetWindowDecidingRows(body);
  if (window) {
    context.warnings.add(
      `Under \`sliding\`, a row exists only where \`${window}\` holds an event, so the future decides which rows exist. Give the step's own \`features\` a backward window, or use an \`as_of\` range.`,
    );
  }
  if ('anchor' in body && body.anchor.kind === 'panel' && body.anchor.fill === 'since_first' && body.anchor.from) {
    context.warnings.add(
      'With `from`, `fill: since_first` lists an earlier entity only if it comes back within the range, so its empty periods tell of the future. To keep those who never return, leave out `from`, and drop the early periods in a later step.',
    );
  }
}

export function warnOfIdleTies({ ties, as_of, steps }: Spec, context: Context): void {
  const all = steps ? listOf(steps) : [{ ties, as_of }];
  const idle = all.some((step) => step.ties === 'ordered' && step.as_of !== 'each_row');
  if (idle || (ties === 'ordered' && !all.some((step) => step.as_of === 'each_row')))
    context.warnings.add(
      '`ties: ordered` changes nothing here: it is for `as_of: each_row`. To order events with one time, use `tiebreak`.',
    );
}
