import { counted } from '../../diagnostics/counted.js';
import { call, plus } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { commonGrid, isRegular } from '../../plan/grids.js';
import { DAY_GRID } from '../../time/grid.js';
import { cellsTo, type Edge } from '../../time/span.js';
import { kept } from '../builder.js';
import type { EventTable } from '../events.js';
import { groupedSelect, totalsFrom, scanJob, spansOf } from './parts/job.js';
import { holds, isOwnCell, pair } from './parts/pairing.js';
import { Partials } from './parts/partials.js';
import { positionsOn } from './parts/positions.js';
import { anchorTimesOf } from './parts/anchor-times.js';
import { slideOverRuns } from './parts/runs.js';
import { slideAlong, timeline } from './parts/timeline.js';
import type { JobSql, JobTable } from './strategy.js';

/** Each event is read once, into its cell. A window is then a few whole cells. */
export function grid(sql: JobSql): JobTable {
  const { builder, timing, zone } = sql;
  const { lattice } = timing;
  if (!lattice) throw new TypeError('The anchors lie on no grid');
  const spans = spansOf(sql);
  const cellGrid = commonGrid(spans, lattice.grid, zone) ?? DAY_GRID;
  const positions = positionsOn(cellGrid, spans, zone);
  const events = scanJob(sql, [...spans, ...sql.decidedBy]);
  const partials = new Partials(sql, events);
  const regular = isRegular(spans, lattice.grid, zone);

  const { keys } = events;
  const cell = builder.column('cell');
  const groups = [...keys.map((name) => kept(name)), builder.item('cell', positions.ofTime(events.time))];
  const times = regular ? [] : [builder.item('first_time', call('min', events.time))];
  const table = builder.add('cells', {
    comment: `Partial aggregates for each entity and cell of ${counted(cellGrid.step, cellGrid.unit)}, numbered from 1970.`,
    ...groupedSelect(groups, [...times, ...partials.started()], { from: events.table }),
  });
  const cells: EventTable = { table, keys, time: builder.column('first_time'), cells: { grid: cellGrid, cell } };
  sql.rows(cells);

  if (!regular) {
    const pairs = pair(sql, cells, spans);
    return totalsFrom(sql, pairs.grouping, pairs.from, (measure) =>
      partials.total(measure, holds(measure.placement.span, pairs)),
    );
  }
  const meets = (key: Expr): Expr => lattice.cellOf(key);
  if (spans.every((span) => isOwnCell(span, sql))) {
    const values = new Map(sql.job.measures.map((measure) => [measure.id, partials.single(measure)]));
    return { table, keys, anchor: plus(cell, 1), meets, values };
  }
  const inRuns = positions.areCells && slideOverRuns(sql, cells, cellGrid, partials);
  if (inRuns) return { ...inRuns, meets };
  const both = timeline(builder, { table, keys, position: cell }, partials.names, {
    ...anchorTimesOf(sql, events),
    position: positions.after(lattice.cellOf(builder.column('anchor'))),
  });
  const distance = (edge: Edge): number => positions.distance(cellsTo(edge, cellGrid, zone) ?? 0, edge);
  return slideAlong(sql, both, keys, { distance }, (measure, window) => partials.total(measure, undefined, window));
}
