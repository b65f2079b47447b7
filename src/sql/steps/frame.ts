import { allOf, call, column, expr, intrinsic, operator, text, TRUE } from '../../expression/build.js';
import { child, type Expr } from '../../expression/tree.js';
import { contains, fillSlots } from '../../expression/walk.js';
import { inputsOf } from '../../resolve/measures.js';
import type { Bound, Frame, Measure, Step } from '../../resolve/model.js';
import type { StepSql } from '../anchors/anchor.js';
import type { Relation } from '../inputs.js';
import { ALL_COLUMNS, ascending, over } from '../query.js';
import type { Base } from './step.js';

function isPosition(node: Expr): boolean {
  return node.kind === 'slot' && node.name === 'position';
}

/** Whether some value depends on the order of the step's input. */
export function usesInputOrder({ measures }: Step): boolean {
  return measures.some((measure) => inputsOf(measure).some((tree) => contains(tree, isPosition)));
}

/** A step with one row for each of its input's, and with window functions or none. */
export function frameBase(model: Step, step: StepSql): Base {
  const { builder, inputs, ordered } = step;
  const reorders = model.measures.length > 0 || model.input.added.length > 0;
  const relation = usesInputOrder(model) ? numbered(model, step) : inputs.readFor(model.input, ordered && reorders);
  const order = relation.order?.map((name) => column(name));
  const slots = { position: order?.[0] };
  const reduce: Base['valueOf'] = (measure, select) => {
    const bound = (tree: Expr): Expr => select.bound(fillSlots(tree, slots));
    const { partitionBy, orderBy, bounds } = measure.frame ?? { partitionBy: [], orderBy: [] };
    const offset = (end: Bound): Bound => (typeof end === 'object' ? { ...end, distance: bound(end.distance) } : end);
    const frame = {
      partitionBy: partitionBy.map(bound),
      orderBy: orderBy.flatMap((key) =>
        isPosition(key.value)
          ? (order ?? []).map((value) => ascending(bound(value)))
          : [{ ...key, value: bound(key.value) }],
      ),
      bounds: bounds && { ...bounds, start: offset(bounds.start), end: offset(bounds.end) },
    };
    const reduction = {
      ...measure,
      args: measure.args.map(bound),
      condition: measure.condition && bound(measure.condition),
    };
    const reduced = (rows: Frame): Expr => builder.reduce(reduction, select.window(rows));
    const value = builder.dialect.variesFrameOffsets ? reduced(frame) : overConstantOffsets(frame, reduced);
    const [key] = frame.orderBy;
    const forNulls = frameOfNulls(frame);
    if (!key || !forNulls) return value;
    return expr`CASE WHEN ${key.value} IS NULL THEN ${reduced(forNulls)} ELSE ${value} END`;
  };
  return {
    from: { from: relation.table },
    computed: [],
    hidden: relation.hidden,
    order,
    reduces: true,
    valueOf: reduce,
  };
}

/** A day or a month has only a few lengths. Each gets a frame, and a row takes the one that fits it. */
function overConstantOffsets(frame: Frame, reduced: (frame: Frame) => Expr): Expr {
  const { bounds } = frame;
  const choicesOf = (end: Bound): { end: Bound; fits?: Expr }[] => {
    if (typeof end !== 'object' || end.distance.kind !== 'intrinsic' || end.distance.name !== 'oneOf') return [{ end }];
    const [, ...constants] = end.distance.args;
    return constants.map((distance) => ({
      end: { ...end, distance },
      fits: operator('=', child(end.distance), distance),
    }));
  };
  const [starts, ends] = bounds ? [choicesOf(bounds.start), choicesOf(bounds.end)] : [[], []];
  if (![...starts, ...ends].some(({ fits }) => fits)) return reduced(frame);
  const branches = starts.flatMap((start) =>
    ends.flatMap((end) => [
      allOf(start.fits, end.fits) ?? TRUE,
      reduced({ ...frame, bounds: { type: 'range', start: start.end, end: end.end } }),
    ]),
  );
  const message = "A frame's edge lies across a clock change of an unusual size. Write its bounds in hours.";
  return { kind: 'case', args: [...branches, intrinsic('raise', text(message))], type: branches[1]?.type };
}

/** Several columns will do to sort by. As a value, a row's place must be one. */
function numbered({ input, measures }: Step, { builder, inputs }: StepSql): Relation {
  const relation = inputs.ordered(input);
  const asValue = ({ args }: Measure): boolean => args.some((arg) => contains(arg, isPosition));
  if (relation.order.length > 0 && !(measures.some(asValue) && (!input.source || input.source.nested))) return relation;
  const row = builder.hidden('row');
  const orderBy = relation.order.map((name) => ascending(column(name)));
  const value = orderBy.length > 0 ? over(call('row_number'), 'in_order') : intrinsic('inputPosition');
  const table = builder.add('numbered', {
    comment: 'Each row, with its position in the input.',
    items: [ALL_COLUMNS, { name: row, value }],
    from: relation.table,
    windows: orderBy.length > 0 ? [{ name: 'in_order', frame: { partitionBy: [], orderBy } }] : [],
  });
  return { table, order: [row], hidden: [...relation.hidden, row], cheap: false };
}

/**
 * From a NULL key, an offset reaches just that row's peers. DuckDB gets this wrong where the frame's other end is
 * unbounded, so such rows get a frame that says it outright.
 */
function frameOfNulls(frame: Frame): Frame | undefined {
  const { bounds } = frame;
  if (bounds?.type !== 'range') return undefined;
  const ends = [bounds.start, bounds.end];
  if (!ends.includes('unbounded') || !ends.some((end) => typeof end === 'object')) return undefined;
  const toPeers = (end: Bound): Bound => (typeof end === 'object' ? 'current' : end);
  return { ...frame, bounds: { type: 'range', start: toPeers(bounds.start), end: toPeers(bounds.end) } };
}
