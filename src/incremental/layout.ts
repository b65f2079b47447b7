import { fail } from '../diagnostics/windrow-error.js';
import type { Expr } from '../expression/tree.js';
import type { Model, SharedAnchor, Step, StepBody } from '../resolve/model.js';
import { usesInputOrder } from '../sql/steps/frame.js';
import { sameName } from '../sources/inspection.js';

export type SharedStep = Step<Extract<StepBody, { anchor: unknown }> & { readonly anchor: SharedAnchor }>;

/** How a spec's rows fall into partitions. */
export interface Layout {
  /** The last step with `as_of` times, `sliding` or `panel`. Its anchors make the partitions. */
  readonly step: SharedStep;
  readonly index: number;
  /** Whether the anchor's column reaches the output. If not, the folder holds one file. */
  readonly partitioned: boolean;
  /** Why no partition can be computed without the others, if that is so. */
  readonly whyInseparable?: string;
}

export function layoutOf({ steps }: Model): Layout {
  const step =
    steps.findLast(isShared) ??
    fail(
      'invalid_argument',
      '`--incremental` needs a step with `as_of` times, `sliding` or `panel`, whose anchors make the partitions.',
      'Leave it out, and write a file.',
    );
  const index = steps.indexOf(step);
  const { column } = step.body.anchor;
  const reasons = steps.slice(index).map((one, offset) => {
    const reason =
      (offset > 0 ? whyPartitionsMix(one, step) : undefined) ??
      (keeps(one, column) ? undefined : `drops \`${column}\``);
    return reason && `Step ${index + offset + 1} ${reason}`;
  });
  const partitioned = steps.slice(index).every((one) => keeps(one, column));
  return { step, index, partitioned, whyInseparable: reasons.find((reason) => reason !== undefined) };
}

export function withAnchor(model: Model, { step, index }: Layout, anchor: SharedAnchor): Model {
  return { ...model, steps: model.steps.with(index, { ...step, body: { ...step.body, anchor } }) };
}

function isShared(step: Step): step is SharedStep {
  return 'anchor' in step.body && step.body.anchor.kind !== 'rows';
}

/** Whether a step passes a column on as it is. */
function keeps({ body, input, leading, dropped, outputs }: Step, column: string): boolean {
  if (body.kind === 'aggregate' && body.anchor.kind === 'rows' && body.anchor.input.source) return false;
  const changed = [...dropped, ...[...input.conversions, ...outputs].map(({ name }) => name)];
  return leading.known(column) !== undefined && !changed.some((name) => sameName(name, column));
}

/** How a later step combines rows of different partitions, if it does. */
function whyPartitionsMix(step: Step, anchored: SharedStep): string | undefined {
  const { body, measures } = step;
  const { column } = anchored.body.anchor;
  const isAnchor = (key: Expr): boolean => key.kind === 'column' && sameName(key.name, column);
  if (body.kind === 'aggregate') return 'has windows that look across partitions';
  if (body.kind === 'regroup') {
    if (!body.keys.some(({ value }) => isAnchor(value))) return 'regroups rows across partitions';
  } else if (!measures.every(({ frame }) => frame?.partitionBy.some(isAnchor))) {
    return `has a frame that looks across partitions, as its \`partition_by\` lacks \`${column}\``;
  }
  // The tallies of the input do not tell its order.
  return anchored.body.kind === 'repeat' && usesInputOrder(step) ? "depends on the input's order" : undefined;
}
