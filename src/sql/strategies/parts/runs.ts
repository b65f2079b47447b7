import { call, expr, intrinsic, number, plus, TRUE, when } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { Bound } from '../../../resolve/model.js';
import { cellLength, type Grid } from '../../../time/grid.js';
import { cellsTo, type Span, spanKey } from '../../../time/span.js';
import { lengthRange } from '../../../time/units.js';
import { kept } from '../../builder.js';
import { type EventTable, keysIn } from '../../events.js';
import { ALL_COLUMNS, ascending, type NamedWindow, over } from '../../query.js';
import type { JobSql, JobTable } from '../strategy.js';
import { measureColumns, spansOf, totalsComment } from './job.js';
import type { Partials } from './partials.js';

/** How many cells before the anchor a span starts and ends. */
function cellsBack({ start, end }: Span, grid: Grid, zone: string): [start: number, end: number] {
  return [
    start ? -(cellsTo(start, grid, zone) ?? -Infinity) : Infinity,
    end ? -(cellsTo(end, grid, zone) ?? Infinity) : -Infinity,
  ];
}

/**
 * Lists every boundary that has a cell within the longest window, so that ROWS frames serve, which need no search. A run
 * of boundaries ends in a window's length of empty cells, so a frame that reaches into the run before finds nothing.
 * Undefined where a window has no start or looks ahead, or is long beside the anchors' range.
 */
export function slideOverRuns(
  sql: JobSql,
  cells: Pick<EventTable, 'table' | 'keys'>,
  grid: Grid,
  partials: Partials,
): JobTable | undefined {
  const { builder, zone, trailing } = sql;
  const spans = spansOf(sql);
  const extents = spans.map((span) => cellsBack(span, grid, zone));
  const length = Math.max(...extents.map(([start]) => start));
  const tooLong = length === Infinity || length * lengthRange(cellLength(grid))[0] > 2 * sql.extent;
  if (tooLong || extents.some(([, end]) => end < 0)) return undefined;

  const [cell, anchor, last] = [builder.column('cell'), builder.column('anchor'), builder.column('last_anchor')];
  const partitionBy = keysIn(cells);
  const runs = builder.add('cell_runs', {
    comment: 'Each cell, with the last anchor that it must list before the next cell takes over.',
    items: [
      ALL_COLUMNS,
      builder.item('last_anchor', call('least', plus(cell, length), over(call('lead', cell), 'by_cell'))),
    ],
    from: cells.table,
    windows: [{ name: 'by_cell', frame: { partitionBy, orderBy: [ascending(cell)] } }],
  });
  const listed = builder.add('boundaries', {
    comment: 'One row for each anchor within reach of a cell. Anchor n is where cell n starts.',
    items: [ALL_COLUMNS, builder.item('anchor', intrinsic('series', plus(cell, 1), last))],
    from: runs,
  });

  const endsCell = expr`${anchor} = ${plus(cell, 1)}`;
  const bound = (rows: number): Bound => (rows === 0 ? 'current' : { distance: number(rows), preceding: true });
  const windows = new Map<string, NamedWindow>();
  for (const span of spans) {
    const [start, end] = cellsBack(span, grid, zone);
    const bounds = { type: 'rows', start: bound(start - 1), end: bound(end) } as const;
    const frame = { partitionBy, orderBy: [ascending(anchor)], bounds };
    if (start > 1) windows.set(spanKey(span), { name: builder.windows.fresh(`in_${span.name}`), frame });
  }
  const own = [...cells.keys, builder.name('anchor')].map((name) => kept(name));
  const { items, values } = measureColumns(sql, own, (measure): Expr => {
    const window = windows.get(spanKey(measure.placement.span));
    return window ? partials.total(measure, endsCell, window.name) : when(endsCell, partials.single(measure));
  });
  const deciding = sql.decidedBy.map((span) => cellsBack(span, grid, zone));
  const decides = deciding.every(([, end]) => end === 0) && Math.max(...deciding.map(([start]) => start)) === length;
  return {
    table: builder.add('totals', {
      comment: totalsComment({ keys: cells.keys, anchor }),
      items: [...own, ...items],
      from: listed,
      windows: [...windows.values()],
    }),
    keys: cells.keys,
    anchor,
    values,
    complete: trailing && decides ? (trailing(anchor) ?? TRUE) : undefined,
  };
}
