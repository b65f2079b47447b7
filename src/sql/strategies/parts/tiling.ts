import { allOf, call, cast, expr, intrinsic, NULL, notNull, number, when } from '../../../expression/build.js';
import { microsBetween } from '../../../expression/clock.js';
import type { Expr } from '../../../expression/tree.js';
import { kept } from '../../builder.js';
import { type EventTable, keysIn, sameKeys } from '../../events.js';
import { ALL_COLUMNS, type From, type Join } from '../../query.js';
import type { JobSql } from '../strategy.js';
import { groupedSelect } from './job.js';
import type { Partials } from './partials.js';
import { keysAs, renamed } from './anchor-times.js';

/** An entity with no more events than this is quicker to go through event by event. */
const FEW_EVENTS = 128;
/** The smallest tiles hold about this many events, up to twice as many. */
const LEAF_EVENTS = 8;
/** Each level's tiles are 2^3 times as long as those of the level below. */
export const LEVEL_BITS = 3;
/** A leaf this full has many events at one instant, or nearly so. */
const CROWDED = 256;

/** Each busy entity's events, summarised in nested tiles of 2^n microseconds. Level 0 is the events themselves. */
export interface Tiling {
  /** Adds `leaf_bits` and `top_level` to a table with these keys. Both are NULL for an entity with few events. */
  sizesFor(keys: readonly Expr[]): Join;
  /** The events, and each one's leaf. That is NULL where tiles of level 0 stand for the event. */
  readonly loose: { readonly from: From; readonly leaf: Expr };
  /** Has the keys, `level`, `tile`, `parent`, `first_time` and the partial results. */
  readonly tiles: string;
}

export function tileOf(time: Expr, bits: Expr): Expr {
  return expr`@shiftRight(@epochMicros(${time}), ${bits})`;
}

export function tileEvents(sql: JobSql, events: EventTable, partials: Partials): Tiling {
  const { builder, job } = sql;
  const sizesFor = chooseSizes(sql, events);
  const keys = events.keys.map((name) => kept(name));
  const [leaf, top, level] = [builder.column('leaf'), builder.column('top_level'), builder.column('level')];
  const leafOf = expr`coalesce(${tileOf(events.time, builder.column('leaf_bits'))}, 0)`;
  const placed = builder.add(
    'placed',
    {
      comment: 'Each event with the number of its leaf tile, which is 0 if its entity has no tiles.',
      items: [ALL_COLUMNS, builder.item('leaf', leafOf)],
      from: events.table,
      joins: [sizesFor(keysIn(events))],
    },
    true,
  );
  const leaves = builder.add('leaves', {
    comment: 'Partial aggregates for each leaf tile.',
    ...groupedSelect(
      [...keys, builder.item('top_level', top), builder.item('leaf', leaf)],
      [
        builder.item('leaf_size', builder.reduce({ reducer: 'count', args: [] })),
        builder.item('first_time', call('min', events.time)),
        ...partials.started(),
      ],
      { from: placed, where: notNull(top) },
    ),
  });
  const levels = builder.add('leaf_levels', {
    comment: 'Each leaf, once for each level of tiles that it counts towards.',
    items: [ALL_COLUMNS, builder.item('level', intrinsic('series', number(1), top))],
    from: leaves,
  });

  const crowdedKeys = keysAs(builder, 'crowded', events.keys);
  const crowded = builder.add('crowded', {
    comment: 'Leaves with too many events to read one by one. They are summed up for each distinct time.',
    items: [...renamed(crowdedKeys, keysIn(events)), builder.item('crowded_leaf', leaf)],
    from: leaves,
    where: expr`${builder.column('leaf_size')} > ${CROWDED}`,
  });
  const crowdedLeaf = builder.column('crowded_leaf');
  const on = allOf(sameKeys(job.events, keysIn(events), keysIn({ keys: crowdedKeys })), expr`${leaf} = ${crowdedLeaf}`);

  const place = (...values: Expr[]): ReturnType<typeof renamed> =>
    renamed(
      ['level', 'tile', 'parent'].map((hint) => builder.name(hint)),
      values,
    );
  const above = (count: Expr): Expr => expr`@shiftRight(${leaf}, ${LEVEL_BITS} * ${count})`;
  const nested = groupedSelect(
    [
      ...keys,
      ...place(level, above(expr`${level} - 1`), expr`CASE WHEN ${level} < ${top} THEN ${above(level)} ELSE 0 END`),
    ],
    [builder.item('first_time', call('min', builder.column('first_time'))), ...partials.merged()],
    { from: levels },
  );
  const instants = groupedSelect(
    [...keys, ...place(number(0), NULL, leaf), builder.item('first_time', events.time)],
    partials.started(),
    { from: placed, joins: [{ type: 'inner', table: crowded, on }] },
  );
  return {
    sizesFor,
    // As a WHERE, this test would mislead DuckDB into building its hash table of the events.
    loose: {
      from: { from: placed, joins: [{ type: 'left', table: crowded, on }] },
      leaf: when(expr`${crowdedLeaf} IS NULL`, leaf),
    },
    tiles: builder.add('tiles', {
      comment: `Partial aggregates for each tile. Each level has tiles ${2 ** LEVEL_BITS} times as long as the one below.`,
      unionAll: [nested, { ...instants, groupBy: [...keysIn(events), leaf, events.time] }],
    }),
  };
}

function roundedUp(value: Expr): Expr {
  return cast(call('ceil', value), 'INTEGER');
}

/** Picks each entity's tile length from how busy it is. Any length would give the same windows. */
function chooseSizes({ builder, job }: JobSql, events: EventTable): Tiling['sizesFor'] {
  const keys = keysAs(builder, 'busy', events.keys);
  const activity = builder.add('activity', {
    comment: 'For each entity, its number of events and the microseconds from its first to its last.',
    ...groupedSelect(
      renamed(keys, keysIn(events)),
      [
        builder.item('event_count', builder.reduce({ reducer: 'count', args: [] })),
        builder.item('extent', microsBetween(call('min', events.time), call('max', events.time))),
      ],
      { from: events.table },
    ),
  });
  const count = builder.column('event_count');
  const extent = builder.column('extent');
  const busy = builder.add('tile_sizes', {
    comment: `Busy entities get leaf tiles of 2^leaf_bits microseconds, with about ${LEAF_EVENTS} events in each.`,
    items: [
      ...keys.map((name) => kept(name)),
      builder.item('leaf_bits', roundedUp(expr`log2(1 + @divide(${extent}, ${count}) * ${LEAF_EVENTS})`)),
      builder.item('top_level', roundedUp(expr`@divide(log2(@divide(${count}, ${FEW_EVENTS})), ${LEVEL_BITS})`)),
    ],
    from: activity,
    where: expr`${count} > ${FEW_EVENTS}`,
  });
  return (others) => ({ type: 'left', table: busy, on: sameKeys(job.events, others, keysIn({ keys })) });
}
