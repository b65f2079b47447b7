import { call, expr, intrinsic, operator } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import { DAY_GRID } from '../../time/grid.js';
import { edgesOf } from '../../time/span.js';
import { scanRange } from '../anchors/scan-range.js';
import { kept } from '../builder.js';
import { edgeAt } from '../edges.js';
import { cellOfTime } from '../events.js';
import { ascending, type From, over } from '../query.js';
import { banding, BANDS_COMMENT, mergeBands } from './parts/banding.js';
import { groupedSelect, groupItems, scanJob, spansOf } from './parts/job.js';
import { pair } from './parts/pairing.js';
import { Partials } from './parts/partials.js';
import { type Positions, positionsOn } from './parts/positions.js';
import type { JobSql, JobTable } from './strategy.js';

/** All the anchors' edges cut time into segments. Each event is read once, into its segment. */
export function segments(sql: JobSql): JobTable {
  const { builder, zone } = sql;
  const spans = spansOf(sql);
  const positions = positionsOn(DAY_GRID, spans, zone);
  const events = scanJob(sql);
  const partials = new Partials(sql, events);
  const [segment, time] = [builder.column('segment'), builder.column('first_time')];

  const from = { from: events.table, ...withSegment(sql, positions, positions.ofTime(events.time)) };
  const groups = [...events.keys.map((name) => kept(name)), builder.item('segment', segment)];
  const firstTime = (of: Expr): ReturnType<typeof kept> => builder.item('first_time', call('min', of));
  const table = builder.add('segments', {
    comment: 'Partial aggregates for each entity and segment. Every window is a run of segments.',
    ...groupedSelect(groups, [firstTime(events.time), ...partials.started()], from),
  });

  // Any time in a segment tells its band at every anchor, for all entities at once.
  const listed = builder.item('banded_segment', segment);
  const times = builder.add('segment_times', {
    comment: 'One time in each segment, which stands for all of its events.',
    ...groupedSelect([listed], [firstTime(time)], { from: table }),
  });
  const pairs = pair(sql, { table: times, keys: [], time }, spans);
  const marks = banding(sql, spans, pairs);
  const placed = builder.add('segment_bands', {
    comment: 'For each anchor, the band between its window edges that each segment falls in.',
    items: [kept(listed.name), ...groupItems(builder, pairs.grouping), ...marks.items],
    ...pairs.from,
  });

  const grouping = { ...pairs.grouping, keys: events.keys };
  const on = operator('IS NOT DISTINCT FROM', segment, builder.column('banded_segment'));
  const bandGroups = [...groupItems(builder, grouping), ...marks.items.map(({ name }) => kept(name))];
  const bands = builder.add('bands', {
    comment: BANDS_COMMENT,
    ...groupedSelect(bandGroups, partials.merged(), { from: table, joins: [{ type: 'inner', table: placed, on }] }),
  });
  return mergeBands(sql, bands, grouping, marks, partials);
}

/** Looks up each day's segment, which is NULL before the first edge. The last one runs to the scan's end. */
function withSegment(sql: JobSql, positions: Positions, day: Expr): From {
  const { builder, timing, zone } = sql;
  const anchor = timing.moment(builder.column('anchor'));
  const days = edgesOf(spansOf(sql)).map((edge) =>
    positions.after(cellOfTime(DAY_GRID, edgeAt(edge, anchor, zone), zone), edge),
  );
  const segment = builder.column('segment');
  const cuts = builder.add('cuts', {
    comment: 'The window edges of all anchors, numbered by their days since 1970. Each starts a segment.',
    items: [builder.item('segment', intrinsic('explode', { kind: 'list', args: days }))],
    from: timing.shared?.(),
  });
  const { to } = scanRange(spansOf(sql), timing, zone);
  const next = over(call('lead', segment), 'in_order');
  const stretches = builder.add('stretches', {
    comment: 'The last day of each segment.',
    items: [
      builder.item('segment', segment),
      builder.item('last_day', expr`coalesce(${next} - 1, ${to ? positions.ofTime(to) : segment})`),
    ],
    from: cuts,
    windows: [{ name: 'in_order', frame: { partitionBy: [], orderBy: [ascending(segment)] } }],
  });
  const calendar = builder.add('calendar', {
    comment: 'The segment of each day.',
    items: [
      builder.item('segment', segment),
      builder.item('segment_day', intrinsic('series', segment, builder.column('last_day'))),
    ],
    from: stretches,
  });
  return { joins: [{ type: 'left', table: calendar, on: expr`${day} = ${builder.column('segment_day')}` }] };
}
