import { allOf, cast, expr, intrinsic, NULL, operator } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { NamedValue } from '../../resolve/model.js';
import { type Edge, edgesOf, positionKey } from '../../time/span.js';
import { reachOf, withinReach } from '../edges.js';
import { keysIn, sameKeys } from '../events.js';
import type { From, Select } from '../query.js';
import { banding, BANDS_COMMENT, mergeBands } from './parts/banding.js';
import { groupedSelect, groupItems, scanJob, spansOf } from './parts/job.js';
import { Partials } from './parts/partials.js';
import { type Edges, anchorTimesOf, withEdges } from './parts/anchor-times.js';
import { LEVEL_BITS, tileEvents, tileOf, type Tiling } from './parts/tiling.js';
import type { JobSql, JobTable } from './strategy.js';

/** A segment tree over time: an anchor merges the tiles that no edge cuts, and descends into the others. */
export function tiles(sql: JobSql): JobTable {
  const { builder, job, zone } = sql;
  const spans = spansOf(sql);
  const events = scanJob(sql);
  const partials = new Partials(sql, events);
  const tiling = tileEvents(sql, events, partials);
  const edges = withEdges(sql, anchorTimesOf(sql, events), spans);
  const distinctEdges = [...new Map(edgesOf(spans).map((edge) => [positionKey(edge), edge])).values()];
  const openings = openTiles(sql, edges, distinctEdges, tiling);

  const reach = reachOf(spans, zone);
  const grouping = { keys: edges.keys, anchor: builder.column('anchor') };
  const marksAt = (time: Expr): ReturnType<typeof banding> =>
    banding(sql, spans, { events: { time }, at: edges.at, reach });
  const bandsOf = (
    from: From,
    time: Expr,
    found: Expr,
    aggregates: readonly NamedValue[],
    apart: readonly NamedValue[],
  ): Select => {
    const sameEntity = sameKeys(job.events, keysIn(events), keysIn(edges));
    const on = allOf(sameEntity, found, withinReach(reach, time, edges.at));
    const joins = [...(from.joins ?? []), { type: 'inner', table: openings, on } as const];
    return groupedSelect([...groupItems(builder, grouping), ...marksAt(time).items, ...apart], aggregates, {
      ...from,
      joins,
    });
  };

  const [level, opened, tile] = [builder.column('open_level'), builder.column('opened'), builder.column('tile')];
  const cut = distinctEdges.map(({ name }) => builder.column(`${name}_tile`));
  const whole = expr`${tile} IS NULL OR ${operator('NOT IN', tile, ...cut)}`;
  const inLeaf = expr`${level} = 0 AND ${tiling.loose.leaf} = ${opened}`;
  const inParent = expr`${builder.column('level')} = ${level} AND ${builder.column('parent')} = ${opened}`;
  // A band's whole tiles lie between its loose events, and an area merges only parts that do not overlap.
  const apart = (leaf: Expr): NamedValue[] =>
    job.measures.some(({ reducer }) => reducer === 'area') ? [builder.item('leaf_opened', leaf)] : [];
  const bands = builder.add('bands', {
    comment: BANDS_COMMENT,
    unionAll: [
      bandsOf(tiling.loose.from, events.time, inLeaf, partials.started(), apart(opened)),
      bandsOf(
        { from: tiling.tiles, where: whole },
        builder.column('first_time'),
        inParent,
        partials.merged(),
        apart(cast(NULL, 'BIGINT')),
      ),
    ],
  });
  return mergeBands(sql, bands, grouping, marksAt(events.time), partials);
}

/** For each anchor and level, the tiles one level up that hold an edge. The top level has the one parent 0. */
function openTiles({ builder }: JobSql, edges: Edges, distinctEdges: readonly Edge[], tiling: Tiling): string {
  const [level, top, bits] = [builder.column('open_level'), builder.column('top_level'), builder.column('leaf_bits')];
  const levels = builder.add('edge_levels', {
    comment: "Each anchor, once for each level of its entity's tiles. Level 0 is the events themselves.",
    items: [
      ...edges.columns,
      builder.item('leaf_bits', bits),
      builder.item('top_level', top),
      builder.item('open_level', expr`@series(0, coalesce(${top}, 0))`),
    ],
    from: edges.table,
    joins: [tiling.sizesFor(keysIn(edges))],
  });
  const parents = distinctEdges.map((edge) => tileOf(edges.at(edge), expr`${bits} + ${LEVEL_BITS} * ${level}`));
  const distinct = intrinsic('listDistinct', { kind: 'list', args: parents });
  return builder.add('openings', {
    comment: 'For each anchor and level, the tiles that its edges cut, and those one level up, which must be opened.',
    items: [
      ...edges.columns,
      builder.item('open_level', level),
      ...distinctEdges.map((edge) =>
        builder.item(`${edge.name}_tile`, tileOf(edges.at(edge), expr`${bits} + ${LEVEL_BITS} * (${level} - 1)`)),
      ),
      builder.item('opened', expr`@explode(CASE WHEN ${level} < ${top} THEN ${distinct} ELSE [0] END)`),
    ],
    from: levels,
  });
}
