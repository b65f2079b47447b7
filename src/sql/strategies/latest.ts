import { allOf, column, expr, intrinsic, plus } from '../../expression/build.js';
import { eventCount } from '../../time/span.js';
import { kept } from '../builder.js';
import { edgeAt } from '../edges.js';
import { keysIn, sameKeys } from '../events.js';
import { ALL_COLUMNS, ascending, earliestFirst, latestFirst } from '../query.js';
import { scanJob, spansOf } from './parts/job.js';
import { anchorTimesOf, renamed } from './parts/anchor-times.js';
import { rankedPlacement, totalsOfLatest } from './parts/ranking.js';
import { timeline } from './parts/timeline.js';
import type { JobSql, JobTable } from './strategy.js';

/** With events numbered, and a count of those before each anchor, `last N` is a join on N numbers. `next N` is its mirror. */
export function latest(sql: JobSql): JobTable {
  const { builder, job, timing, zone } = sql;
  const placement = rankedPlacement(sql);
  const forward = Boolean(placement?.span.forward);
  const near = forward ? placement?.span.start : placement?.span.end;
  if (!placement || !near) throw new TypeError('The windows do not count events');
  const { among, tiebreak } = placement.ranking;
  const events = scanJob(sql);
  const partitionBy = keysIn(events);

  // Tied events share the number of the last of them, so they are in a window together or not at all.
  const orderBy = (forward ? latestFirst : earliestFirst)(events.time, ...tiebreak);
  const numbered = builder.add('numbered_events', {
    comment: `Each entity's events, numbered from its ${forward ? 'last' : 'first'}. Ties share the higher number.`,
    items: [ALL_COLUMNS, builder.item('event_number', builder.reduce({ reducer: 'count', args: [] }, 'so_far'))],
    from: events.table,
    where: among,
    windows: [{ name: 'so_far', frame: { partitionBy, orderBy } }],
  });

  const side = forward ? 'after' : 'before';
  const anchors = anchorTimesOf(sql, events);
  const [anchor, isAnchor, seen] = [
    builder.column('anchor'),
    builder.column('is_anchor'),
    builder.column(`events_${side}`),
  ];
  const both = timeline(builder, { ...events, position: events.time, where: among }, [], {
    ...anchors,
    position: edgeAt(near, timing.moment(anchor), zone),
  });
  const edgeOrder = [
    { ...ascending(builder.column('sort_key')), descending: forward },
    { ...ascending(isAnchor), descending: near.afterInstant === forward },
  ];
  const before = builder.reduce({ reducer: 'count', args: [], condition: expr`NOT ${isAnchor}` }, 'so_far');
  const counted = builder.add('counted', {
    comment: `The timeline, with how many events its entity has ${side} each anchor.`,
    items: [
      ...renamed(anchors.keys, partitionBy),
      kept(builder.name('anchor')),
      builder.item(`events_${side}`, before),
    ],
    from: both,
    windows: [{ name: 'so_far', frame: { partitionBy, orderBy: edgeOrder } }],
  });

  const most = Math.max(...spansOf(sql).map((span) => eventCount(span) ?? 0));
  const numbers = intrinsic('series', expr`greatest(${plus(seen, 1 - most)}, 1)`, seen);
  const wanted = builder.add('wanted', {
    comment: 'One row for each anchor and each number that one of its nearest events has.',
    items: [ALL_COLUMNS, builder.item('wanted_number', numbers)],
    from: counted,
    where: expr`${anchor} IS NOT NULL`,
  });
  const number = column(builder.name('event_number'));
  const on = allOf(
    sameKeys(job.events, partitionBy, keysIn(anchors)),
    expr`${number} = ${builder.column('wanted_number')}`,
  );
  const from = { from: numbered, joins: [{ type: 'inner', table: wanted, on } as const] };
  return totalsOfLatest(sql, { keys: anchors.keys, anchor }, from, events.time, expr`${seen} - ${number} + 1`);
}
