import { allOf, call } from '../../expression/build.js';
import { fillSlots } from '../../expression/walk.js';
import { remembered } from '../../time/remembered.js';
import type { Span } from '../../time/span.js';
import { valuesOf } from '../builder.js';
import type { EventTable } from '../events.js';
import { over } from '../query.js';
import { columnsRead, groupItems, totalsFrom, reductionOf, scanJob, spansOf, stored } from './parts/job.js';
import { holds, pair, type Pairing, slotsOf } from './parts/pairing.js';
import { nearestFirst, type RankedPlacement, rankedPlacement, totalsOfLatest } from './parts/ranking.js';
import { rowValuesOf, withRowValues } from './parts/row-values.js';
import type { JobSql, JobTable } from './strategy.js';

/** The textbook: pair events with anchors, then aggregate with a CASE for each window. */
export function join(sql: JobSql): JobTable {
  const events = scanJob(sql);
  const rowValues = rowValuesOf(sql);
  const pairs = pair(sql, events, spansOf(sql), rowValues);
  if (rowValues.length === 0) return aggregatePairs(sql, events, pairs);
  const measures = sql.job.measures.map((measure) => withRowValues(measure, rowValues));
  return {
    ...aggregatePairs({ ...sql, job: { ...sql.job, measures } }, events, pairs),
    rowValues: valuesOf(rowValues),
  };
}

function aggregatePairs(sql: JobSql, events: EventTable, pairs: Pairing): JobTable {
  const ranked = rankedPlacement(sql);
  if (ranked) return rankPairs(sql, events, pairs, ranked);
  const slots = slotsOf(pairs);
  const within = remembered((span: Span) => holds(span, pairs));
  return totalsFrom(sql, pairs.grouping, pairs.from, (measure) =>
    sql.builder.reduce(reductionOf(measure, slots, within(measure.placement.span))),
  );
}

function rankPairs(sql: JobSql, events: EventTable, pairs: Pairing, { span, ranking }: RankedPlacement): JobTable {
  const { builder } = sql;
  const groups = groupItems(builder, pairs.grouping);
  const frame = { partitionBy: valuesOf(groups), orderBy: nearestFirst(span, events.time, ...ranking.tiebreak) };
  const table = builder.add('ranked', {
    comment: 'Each anchor with each event before it. The latest event has recency 1.',
    items: [
      ...groups,
      ...columnsRead(sql, events, pairs.grouping.keys),
      builder.item('recency', over(call('rank'), 'nearest_first')),
    ],
    ...pairs.from,
    where: allOf(holds(span, pairs), ranking.among && fillSlots(ranking.among, slotsOf(pairs))),
    windows: [{ name: 'nearest_first', frame }],
  });
  return totalsOfLatest(sql, stored(builder, pairs.grouping), { from: table }, events.time, builder.column('recency'));
}
