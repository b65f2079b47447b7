import { allOf, column, expr } from '../../expression/build.js';
import { cellOf } from '../../expression/clock.js';
import type { PlacedMeasure } from '../../plan/plan.js';
import type { NamedValue } from '../../resolve/model.js';
import { gridOfLength } from '../../time/grid.js';
import { type Edge, edgesOf, fixedDistance, spanKey } from '../../time/span.js';
import { DAY } from '../../time/units.js';
import { UTC } from '../../time/zone.js';
import { kept } from '../builder.js';
import { keysIn, sameKeys } from '../events.js';
import { ascending, type NamedWindow } from '../query.js';
import { blockEnds, type Instants, type Pieces } from './parts/block-ends.js';
import { groupedSelect, measureColumns, measureName, scanJob, spansOf, totalsComment } from './parts/job.js';
import { Partials } from './parts/partials.js';
import { keysAs, renamed } from './parts/anchor-times.js';
import { boundAt } from './parts/timeline.js';
import type { JobSql, JobTable } from './strategy.js';

/** A window is a suffix of one block, some whole blocks, and a prefix of another. No piece needs a long frame. */
export function blocks(sql: JobSql): JobTable {
  const { builder, job, timing } = sql;
  const events = scanJob(sql);
  const { keys } = events;
  const partials = new Partials(sql, events);
  const distance = (edge: Edge): number => fixedDistance(edge, false) ?? 0;
  const length = edgesOf(spansOf(sql)).map(distance).reduce(commonDivisor, 0) || DAY;
  const groups = [
    ...keys.map((name) => kept(name)),
    builder.item('instant', events.time),
    builder.item('block', cellOf(gridOfLength(length, UTC), events.time)),
  ];
  const table = builder.add('instants', {
    comment: 'Partial aggregates for each entity and distinct time. Windows are whole numbers of blocks long.',
    ...groupedSelect(groups, partials.started(), { from: events.table }),
  });
  const instants: Instants = { table, keys, partials, blocksTo: (edge) => distance(edge) / length };

  const ends = blockEnds(sql, instants);
  const blockKeys = keysAs(builder, 'block', keys);
  const middles = wholeBlocks(sql, instants, blockKeys);
  const on = allOf(
    sameKeys(job.events, keysIn(events), keysIn({ keys: blockKeys })),
    expr`${builder.column('block')} = ${builder.column('own_block')}`,
  );
  const own = [...keys, builder.name('instant')].map((name) => kept(name));
  const { items, values } = measureColumns(sql, own, (measure) =>
    partials.combined(measure, [...ends.of(measure), ...middles.of(measure)]),
  );
  const totals = builder.add('totals', {
    comment: totalsComment({ keys, anchor: builder.column('instant') }),
    items: [...own, ...items],
    from: ends.table,
    joins: [{ type: 'inner', table: middles.table, on }],
  });
  return { table: totals, keys, anchor: builder.column('instant'), meets: (key) => timing.moment(key).utc, values };
}

function commonDivisor(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : commonDivisor(b, a % b);
}

function wholeBlocks(sql: JobSql, instants: Instants, blockKeys: readonly string[]): Pieces {
  const { builder, job } = sql;
  const { partials, blocksTo } = instants;
  const groups = [...renamed(blockKeys, keysIn(instants)), builder.item('own_block', builder.column('block'))];
  const from = builder.add('blocks', {
    comment: 'Partial aggregates for each entity and block.',
    ...groupedSelect(groups, partials.merged(), { from: instants.table }),
  });
  const order = { partitionBy: keysIn({ keys: blockKeys }), orderBy: [ascending(builder.column('own_block'))] };
  const windows = new Map<string, NamedWindow>();
  for (const span of spansOf(sql)) {
    const [first, last] = [
      span.start ? blocksTo(span.start) + 1 : undefined,
      span.end ? blocksTo(span.end) - 1 : undefined,
    ];
    if (first !== undefined && last !== undefined && first > last) continue;
    const frame = { ...order, bounds: { type: 'range', start: boundAt(first), end: boundAt(last) } } as const;
    windows.set(spanKey(span), { name: builder.windows.fresh(`in_${span.name}`), frame });
  }
  const middles = new Map<PlacedMeasure, NamedValue>();
  for (const measure of job.measures) {
    const window = windows.get(spanKey(measure.placement.span));
    if (window)
      middles.set(measure, {
        name: builder.hidden(measureName(measure)),
        value: partials.total(measure, undefined, window.name),
      });
  }
  const items = [...groups.map(({ name }) => kept(name)), ...middles.values()];
  return {
    table: builder.add('whole_blocks', {
      comment: 'For each block, aggregates of the blocks that lie wholly inside its windows.',
      items,
      from,
      windows: [...windows.values()],
    }),
    of: (measure) => [middles.get(measure) ?? []].flat().map(({ name }) => column(name)),
  };
}
