import { allOf, column, expr, number, operator } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { NamedValue } from '../../../resolve/model.js';
import { remembered } from '../../../time/remembered.js';
import { type Edge, edgeKey, edgesOf, neverAfter, type Span } from '../../../time/span.js';
import { UTC } from '../../../time/zone.js';
import type { Builder } from '../../builder.js';
import { between, needingTest, type Sides, sidesOf, UNBOUNDED } from '../../edges.js';
import type { Grouping, JobSql, JobTable } from '../strategy.js';
import { totalsFrom, stored } from './job.js';
import { isKnown, type Pairing } from './pairing.js';
import type { Partials } from './partials.js';

export const BANDS_COMMENT =
  'Partial aggregates for each anchor and band: the time between two neighbouring window edges.';

/** Columns whose values tell which of an anchor's windows hold an event. */
export interface Banding {
  readonly items: readonly NamedValue[];
  /** The test for a span, over those columns. */
  readonly holds: (span: Span) => Expr | undefined;
}

/** Columns that place an event among the edges, and the test over them for a span's edges. */
type BandColumns = { items: NamedValue[]; within: (span: Span) => Expr | undefined };

export function banding(
  { builder, zone }: JobSql,
  spans: readonly Span[],
  { events, at, reach }: Omit<Pairing, 'from' | 'grouping'>,
): Banding {
  const precedes = (a: Edge, b: Edge): boolean => neverAfter(a, b, zone !== UTC);
  const edges = edgesOf(spans.map((span) => needingTest(span, reach))).sort((a, b) => (precedes(a, b) ? 1 : -1));
  const inOrder = edges.every((edge, index) => precedes(edge, edges[index - 1] ?? edge));
  const { items, within } = (inOrder && edges.length > 0 ? numbered : flags)(builder, edges, sidesOf(events.time, at));
  const known = new Map<string, NamedValue>();
  for (const span of spans) {
    const test = isKnown(span, events, at);
    if (test) known.set(edgeKey(span.knownBy), builder.item(span.knownBy?.afterInstant ? 'known_then' : 'known', test));
  }
  return {
    items: [...items, ...known.values()],
    holds: remembered((span) => {
      const flag = known.get(edgeKey(span.knownBy));
      return allOf(within(needingTest(span, reach)), flag && column(flag.name));
    }),
  };
}

/** Edges that keep their order make one number: band 1 lies after the latest edge. */
function numbered(builder: Builder, edges: readonly Edge[], time: Sides): BandColumns {
  const branches = edges.flatMap((edge, index) => [time.after(edge), number(index + 1)]);
  const numbers = new Map(edges.map((edge, index) => [edgeKey(edge), index + 1]));
  const band = builder.column('band');
  const bandAfter = (edge: Edge): number => numbers.get(edgeKey(edge)) ?? 0;
  return {
    items: [builder.item('band', { kind: 'case', args: [...branches, number(edges.length + 1)] })],
    within: ({ start, end }) => {
      const [first, last] = [end ? bandAfter(end) + 1 : 1, start && bandAfter(start)];
      if (last === undefined) return end && expr`${band} >= ${first}`;
      if (first === last) return expr`${band} = ${first}`;
      return end ? operator('BETWEEN', band, number(first), number(last)) : expr`${band} <= ${last}`;
    },
  };
}

/** Edges whose order depends on the anchor need a flag each. */
function flags(builder: Builder, edges: readonly Edge[], time: Sides): BandColumns {
  const items = new Map(
    edges.map((edge) => [
      edgeKey(edge),
      builder.item(`${edge.afterInstant ? 'after' : 'from'}_${edge.name}`, time.after(edge)),
    ]),
  );
  const after = (edge: Edge): Expr => column(items.get(edgeKey(edge))?.name ?? '');
  const sides: Sides = { after, before: (edge) => expr`NOT ${after(edge)}` };
  return { items: [...items.values()], within: (span) => between(span, sides, UNBOUNDED) };
}

/** Merges a table of each anchor's bands into its windows. */
export function mergeBands(
  sql: JobSql,
  table: string,
  grouping: Grouping,
  bands: Banding,
  partials: Partials,
): JobTable {
  return totalsFrom(sql, stored(sql.builder, grouping), { from: table }, (measure) =>
    partials.total(measure, bands.holds(measure.placement.span)),
  );
}
