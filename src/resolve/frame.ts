import type { SpecPath } from '../diagnostics/problem.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { cast, number } from '../expression/build.js';
import { describeType, isNumeric, isTemporal } from '../expression/data-type.js';
import { parseExpression, parseSortKey } from '../expression/parse.js';
import type { Expr, SortKey } from '../expression/tree.js';
import type { FrameSpec } from '../spec/schema.js';
import { type Duration, isZero } from '../time/duration.js';
import { DAY, lengthRange, NO_SHIFT, type Shift } from '../time/units.js';
import { parseSignedDuration } from '../time/window.js';
import { bind, type Scope } from './bind.js';
import { inTimeOrder, timeAxis } from './frame-times.js';
import type { Bound, Frame } from './model.js';
import { itemsOf, type Written } from './settings.js';
import type { Shape } from './shape.js';

/** A bound as written. `position` only serves to tell which of two comes first. */
interface WrittenBound {
  readonly position: number;
  readonly duration?: Duration;
}

interface Rows {
  readonly shape: Shape;
  readonly zone: string;
}

const KEYWORDS = new Map(
  Object.entries({ unbounded_preceding: -Infinity, current_row: 0, unbounded_following: Infinity }),
);

/** `prepare` fills a tree's templates. */
export function resolveFrame(
  { value: spec, path }: Written<FrameSpec>,
  outer: Omit<Scope, 'aggregate'>,
  shape: Shape,
  prepare: (tree: Expr) => Expr,
): Frame {
  const scope: Scope = { ...outer, aggregate: failAggregateInFrame };
  const { context } = scope;
  // A column whose name needs quotes may go without them here, as it may under `entity`.
  const plainColumn = (item: string): Expr | undefined =>
    /^[\p{L}\d_. ]+$/u.test(item) && !/\s(asc|desc|nulls)\b/i.test(item) && !/^\d|\./.test(item)
      ? scope.find(item)
      : undefined;
  const partitionBy = itemsOf(spec.partition_by, [...path, 'partition_by']).flatMap(
    (item) =>
      context.attempt(
        { path: item.path },
        () => plainColumn(item.value) ?? bind(prepare(parseExpression(item.value, item.path)), scope),
      ) ?? [],
  );
  const orderBy = itemsOf(spec.order_by, [...path, 'order_by']).map((item): SortKey => {
    const key = context.attempt({ path: item.path }, () => {
      const value = plainColumn(item.value);
      if (value) return { value, descending: false, nullsFirst: true };
      const parsed = parseSortKey(item.value, item.path);
      return { ...parsed, value: bind(prepare(parsed.value), scope) };
    });
    return key ?? { value: { kind: 'column', name: item.value, args: [] }, descending: false, nullsFirst: true };
  });
  const frame = { partitionBy, orderBy: orderBy.flatMap((key) => inTimeOrder(key, shape)) };
  if (spec.start === undefined && spec.end === undefined) return frame;
  return (
    context.attempt({ path, onKey: true }, () => withBounds(frame, orderBy, spec, path, { shape, zone: scope.zone })) ??
    frame
  );
}

function withBounds(frame: Frame, written: readonly SortKey[], spec: FrameSpec, path: SpecPath, rows: Rows): Frame {
  const type = spec.type?.toLowerCase() === 'range' ? 'range' : 'rows';
  const start = readBound(spec.start ?? 'unbounded_preceding', type, [...path, 'start']);
  const end = readBound(spec.end ?? 'current_row', type, [...path, 'end']);
  if (start.position === Infinity)
    failAt([...path, 'start'], 'A frame cannot start at `unbounded_following`.', 'Write `current_row` or a number.');
  if (end.position === -Infinity)
    failAt([...path, 'end'], 'A frame cannot end at `unbounded_preceding`.', 'Write `current_row` or a number.');
  const offsets = [start, end].filter(({ position }) => position !== 0 && Number.isFinite(position));
  const inDays = (bound: WrittenBound): number => (bound.duration ? bound.position : bound.position * DAY);
  if (inDays(start) > inDays(end)) {
    const message = `The frame's start, ${spec.start}, is after its end, ${spec.end ?? 'current_row'}.`;
    failAt(
      [...path, spec.start === undefined ? 'end' : 'start'],
      message,
      'Put the earlier bound in `start`. A negative number looks back.',
    );
  }
  if (type === 'rows' || offsets.length === 0) {
    return { ...frame, bounds: { type, start: toBound(start, plainDistance), end: toBound(end, plainDistance) } };
  }
  const [key, ...more] = written;
  if (!key || more.length > 0) {
    fail(
      'invalid_frame',
      'A `range` with an offset needs exactly one `order_by`, a number or a time.',
      'Order by one column, or use `type: rows`.',
    );
  }
  const { value, distance } = rangeAxis(key, offsets, rows);
  return {
    ...frame,
    orderBy: [{ ...key, value }],
    bounds: { type, start: toBound(start, distance), end: toBound(end, distance) },
  };
}

/** What a RANGE sorts by, in a type that its offsets can be added to, and how a plain number reads there. */
function rangeAxis(
  key: SortKey,
  offsets: readonly WrittenBound[],
  { shape, zone }: Rows,
): { value: Expr; distance: (bound: WrittenBound) => Expr } {
  const { value } = key;
  const { type } = value;
  const durations = offsets.flatMap(({ duration }) => duration ?? []);
  const whole = offsets.every(({ position }) => Number.isInteger(position));
  if (type && !isNumeric(type) && !isTemporal(type)) {
    fail(
      'invalid_frame',
      `A \`range\` offset needs a number or a time in \`order_by\`, not ${describeType(type)}.`,
      'Use `type: rows`.',
    );
  }
  if (isNumeric(type) && durations.length > 0) {
    fail(
      'invalid_frame',
      `\`${durations[0]?.name}\` is a length of time, but \`order_by\` is a number.`,
      'Write a plain number.',
    );
  }
  if (durations.length === 0 && !isTemporal(type)) {
    const widened =
      type?.family !== 'integer' || /HUGEINT|UBIGINT/.test(type.name ?? '')
        ? value
        : cast(value, whole ? 'BIGINT' : 'DOUBLE');
    return { value: widened, distance: plainDistance };
  }
  if (durations.length < offsets.length && (!whole || (type && type.family !== 'date'))) {
    fail(
      'invalid_frame',
      'Over a time, a plain number is an offset only as whole days over a DATE.',
      'Add a unit, as in `-7d`.',
    );
  }
  const shiftOf = ({ position, duration }: WrittenBound): Shift => duration ?? { ...NO_SHIFT, days: position };
  const axis = timeAxis(key, offsets.map(shiftOf), shape, zone);
  return { value: axis.value, distance: (bound) => axis.distance(shiftOf(bound)) };
}

function plainDistance({ position }: WrittenBound): Expr {
  return number(Math.abs(position));
}

function readBound(written: string | number, type: 'rows' | 'range', path: SpecPath): WrittenBound {
  const word = String(written).trim().toLowerCase();
  const position =
    KEYWORDS.get(word.replace(/\s+/, '_')) ?? (/^[+-]?[\d.]+(e[+-]?\d+)?$/.test(word) ? Number(word) : NaN);
  const hint =
    'Write `unbounded_preceding`, `current_row`, `unbounded_following`, a number, or for a `range` a length such as `-7d`.';
  if (Number.isNaN(position)) {
    if (!/^[+-]?\s*[\d.:]/.test(word)) failAt(path, `\`${written}\` is not a bound.`, hint);
    if (type === 'rows')
      failAt(
        path,
        `\`${written}\` is no number of rows.`,
        'Write a whole number, or add `type: range` for a length of time.',
      );
    const duration = parseSignedDuration(word);
    return isZero(duration) ? { position: 0 } : { position: lengthRange(duration)[0], duration };
  }
  if (type === 'rows' && Number.isFinite(position) && !Number.isInteger(position))
    failAt(path, `A frame cannot reach ${written} rows.`, 'Write a whole number.');
  // No partition is this long, and Spark counts rows in 32 bits.
  return {
    position:
      type === 'rows' && Math.abs(position) >= 2 ** 31 - 1 && Math.sign(position) === (path.at(-1) === 'start' ? -1 : 1)
        ? position * Infinity
        : position,
  };
}

function toBound(bound: WrittenBound, distance: (bound: WrittenBound) => Expr): Bound {
  const { position } = bound;
  if (!Number.isFinite(position)) return 'unbounded';
  return position === 0 ? 'current' : { preceding: position < 0, distance: distance(bound) };
}

function failAt(path: SpecPath, message: string, hint: string): never {
  throw new WindrowError({ code: 'invalid_frame', message, hint, place: { path } });
}

function failAggregateInFrame(): never {
  fail('invalid_frame', 'A frame cannot hold an aggregate.', 'Make it a feature, and name that.');
}
