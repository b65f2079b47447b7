import { cast, expr, number, typed } from '../../../expression/build.js';
import { parseType } from '../../../expression/data-type.js';
import type { Expr } from '../../../expression/tree.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import type { Bound, Frame } from '../../../resolve/model.js';
import { type Edge, fixedDistance, type Span, spanKey } from '../../../time/span.js';
import type { Names } from '../../builder.js';
import { ascending, type NamedWindow } from '../../query.js';
import { boundAt } from './timeline.js';

function decimal(value: string, note?: string): Expr {
  return { kind: 'literal', form: 'number', value, note, args: [] };
}

/** The places at one time take up less than half a microsecond. */
const ONE_PLACE = decimal('0.0000000001', 'one place');

/**
 * A frame for each span under `ties: ordered`. A row's place is a fraction of its microsecond, so a RANGE frame can end at
 * the row itself, or half-way between two microseconds to keep tied rows together.
 */
export function framesToRow(
  spans: readonly Span[],
  partitionBy: readonly Expr[],
  micros: Expr,
  place: Expr,
  names: Names,
): { windows: NamedWindow[]; nameOf: (measure: PlacedMeasure) => string | undefined } {
  const position = typed(
    expr`${cast(micros, 'DECIMAL(19,0)')} + ${cast(place, 'DECIMAL(10,0)')} * ${ONE_PLACE}`,
    parseType('DECIMAL(30,10)'),
  );
  const frameOf = (span: Span): Frame => ({
    partitionBy,
    orderBy: [ascending(position)],
    bounds: countedRows(span) ?? { type: 'range', start: boundOf(span.start, 'start'), end: boundOf(span.end, 'end') },
  });
  const windows = new Map(
    spans.map((span) => [spanKey(span), { name: names.fresh(`in_${span.name}`), frame: frameOf(span) }]),
  );
  return { windows: [...windows.values()], nameOf: ({ placement }) => windows.get(spanKey(placement.span))?.name };
}

/** With no ties left, `last N` and `next N` are so many rows. */
function countedRows({ start, end, latest, earliest }: Span): Frame['bounds'] {
  const count = latest ?? earliest;
  if (count === undefined) return undefined;
  const first = Number((end ?? start)?.afterInstant) - (latest ?? 0);
  return { type: 'rows', start: boundAt(first, number), end: boundAt(first + count - 1, number) };
}

function boundOf(edge: Edge | undefined, side: 'start' | 'end'): Bound {
  if (!edge) return 'unbounded';
  if (edge.atRow)
    return edge.afterInstant === (side === 'end') ? 'current' : { distance: ONE_PLACE, preceding: side === 'end' };
  const next = BigInt(fixedDistance(edge, false) ?? 0) + BigInt(edge.afterInstant);
  const whole = next > 0n ? next - 1n : -next;
  return { distance: decimal(`${whole}.5`, edge.name.replace('_', ' of ')), preceding: next <= 0n };
}
