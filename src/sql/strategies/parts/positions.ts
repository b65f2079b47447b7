import { expr, plus, times } from '../../../expression/build.js';
import { cellStart, onAxis } from '../../../expression/clock.js';
import type { Expr } from '../../../expression/tree.js';
import type { Grid } from '../../../time/grid.js';
import { type Edge, edgesOf, type Span } from '../../../time/span.js';
import { cellOfTime } from '../../events.js';

/** Numbers the stretches of time that no edge on a grid can cut. */
export interface Positions {
  /** Whether a position is a cell's number. */
  readonly areCells: boolean;
  ofTime(utc: Expr): Expr;
  /** The first position after an edge that lies at the start of a cell. */
  after(cell: Expr, edge?: Edge): Expr;
  /** The same, from the position of an anchor that is a number of cells away. */
  distance(cells: number, edge: Edge): number;
}

/** Where an edge falls just after its instant, each cell's first instant has a position to itself. */
export function positionsOn(grid: Grid, spans: readonly Span[], zone: string): Positions {
  const scale = edgesOf(spans).some(({ afterInstant }) => afterInstant) ? 2 : 1;
  return {
    areCells: scale === 1,
    ofTime: (utc) => {
      const cell = cellOfTime(grid, utc, zone);
      const start = onAxis(grid.axis, cellStart(grid, cell), zone).utc;
      return scale === 1 ? cell : expr`${cell} * 2 + CAST(${utc} > ${start} AS INTEGER)`;
    },
    after: (cell, edge) => plus(times(cell, scale), edge?.afterInstant ? 1 : 0),
    distance: (cells, edge) => cells * scale + Number(edge.afterInstant),
  };
}
