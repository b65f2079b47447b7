import { column, expr, field, intrinsic, plus, struct, when } from '../../../expression/build.js';
import { microseconds } from '../../../expression/microseconds.js';
import type { Expr } from '../../../expression/tree.js';
import type { PlacedMeasure } from '../../../plan/plan.js';
import type { Bound, NamedValue } from '../../../resolve/model.js';
import { type Edge, edgeKey, type Span } from '../../../time/span.js';
import { kept } from '../../builder.js';
import { keysIn } from '../../events.js';
import { ALL_COLUMNS, ascending, type NamedWindow } from '../../query.js';
import type { JobSql } from '../strategy.js';
import { spansOf } from './job.js';
import type { Partials } from './partials.js';
import { boundAt, microsTo } from './timeline.js';

/** The instants at which an entity has events, each in a block whose length divides every window's. */
export interface Instants {
  readonly table: string;
  readonly keys: readonly string[];
  readonly partials: Partials;
  /** How many blocks an edge lies from the anchor's own. */
  readonly blocksTo: (edge: Edge) => number;
}

/** A table with some of the partial results that make up each measure. */
export interface Pieces {
  readonly table: string;
  readonly of: (measure: PlacedMeasure) => Expr[];
}

/** Of an instant's block: the part up to it, the part before it, and the part from it on. */
type Part = 'head' | 'head_before' | 'tail';

const PARTS: Record<Part, { start: Bound; end: Bound }> = {
  head: { start: 'unbounded', end: 'current' },
  head_before: { start: 'unbounded', end: boundAt(-1) },
  tail: { start: 'current', end: 'unbounded' },
};

/** Suffix (tail) and prefix (head) aggregates for each block, fetched at each window's first and last instant. */
export function blockEnds(sql: JobSql, instants: Instants): Pieces {
  const { builder } = sql;
  const { partials, blocksTo } = instants;
  const order = {
    partitionBy: keysIn(instants),
    orderBy: [ascending(intrinsic('epochMicros', builder.column('instant')))],
  };
  const used = new Set<Part>();
  const fetched = new Map<string, NamedValue>();
  const windows: NamedWindow[] = [];
  const partAt = (side: 'head' | 'tail', edge: Edge): Expr => {
    const isOwn = side === 'head' && blocksTo(edge) === 0;
    const part = isOwn && !edge.afterInstant ? 'head_before' : side;
    used.add(part);
    if (isOwn) return builder.column(part);
    let item = fetched.get(side + edgeKey(edge));
    if (!item) {
      const [start, end] = side === 'tail' ? [microsTo(edge), undefined] : [undefined, microsTo(edge) - 1];
      const name = builder.windows.fresh(`${side === 'tail' ? 'from' : 'to'}_${edge.name}`);
      windows.push({
        name,
        frame: {
          ...order,
          bounds: { type: 'range', start: boundAt(start, microseconds), end: boundAt(end, microseconds) },
        },
      });
      const reducer = side === 'tail' ? 'first_value' : 'last_value';
      item = builder.item(`${side}_${name}`, builder.reduce({ reducer, args: [builder.column(side)] }, name));
      fetched.set(side + edgeKey(edge), item);
    }
    return column(item.name);
  };
  const sidesOf = ({ start, end }: Span): { part: Expr; edge: Edge }[] => [
    ...(start ? [{ part: partAt('tail', start), edge: start }] : []),
    ...(end ? [{ part: partAt('head', end), edge: end }] : []),
  ];
  spansOf(sql).forEach(sidesOf);
  const from = sumParts(sql, instants, [...used]);
  return {
    table: builder.add('block_ends', {
      comment: 'For each time, the tail or head of the block in which each window edge falls.',
      items: [ALL_COLUMNS, ...fetched.values()],
      from,
      windows,
    }),
    of: (measure) =>
      sidesOf(measure.placement.span).map(({ part, edge }) => {
        const inEdgeBlock = expr`${field(part, 'block')} = ${plus(builder.column('block'), blocksTo(edge))}`;
        return when(inEdgeBlock, field(part, partials.nameOf(measure)));
      }),
  };
}

function sumParts({ builder }: JobSql, instants: Instants, parts: readonly Part[]): string {
  const { table, keys, partials } = instants;
  const block = builder.column('block');
  const order = { partitionBy: [...keysIn(instants), block], orderBy: [ascending(builder.column('instant'))] };
  const sums = parts.map((part) => {
    const fields = partials.merged(part).map(({ name, value }) => [name, value] as const);
    return builder.item(part, struct([['block', block], ...fields]));
  });
  return builder.add('block_parts', {
    comment: 'For each time, aggregates of its block up to it (head) and from it on (tail).',
    items: [...[...keys, builder.name('instant'), builder.name('block')].map((name) => kept(name)), ...sums],
    from: table,
    windows: parts.map((name) => ({ name, frame: { ...order, bounds: { type: 'rows', ...PARTS[name] } } })),
  });
}
