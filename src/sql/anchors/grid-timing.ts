import { allOf, expr, number, text } from '../../expression/build.js';
import { cellStart, type Moment, onAxis } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import type { Grid } from '../../time/grid.js';
import type { Timing } from './anchor.js';

/** The numbers of the first and the last boundary, where the spec fixes them. */
export interface Boundaries {
  readonly first?: Expr;
  readonly last?: Expr;
}

export function withinBoundaries(key: Expr, { first, last }: Boundaries): Expr | undefined {
  return allOf(first && expr`${key} >= ${first}`, last && expr`${key} <= ${last}`);
}

/** Anchors whose keys are the numbers of a grid's boundaries. */
export function gridTiming(grid: Grid, { first, last }: Boundaries, zone: string): Timing {
  const moment = (key: Expr): Moment => onAxis(grid.axis, cellStart(grid, key), zone);
  return {
    moment,
    first: first && moment(first),
    last: last && moment(last),
    midnights: grid.unit === 'day' || grid.unit === 'month',
    lattice: { grid, cellOf: (key) => key },
  };
}

/** `last`, unless the data makes the series from `first` longer than a limit. One stray date can do that. */
export function limited(first: Expr, last: Expr, limit: number, subject: string, key: string): Expr {
  const message = `${subject}, and the limit is ${limit}. Look for stray dates and set \`from\` and \`to\`, or raise the limit with \`limits: {${key}: …}\`.`;
  return expr`CASE WHEN ${last} - ${first} >= ${number(limit)} THEN @raise(${text(message)}) ELSE ${last} END`;
}
