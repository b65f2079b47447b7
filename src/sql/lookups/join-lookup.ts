import { allOf, call, column, expr, notNull, NULL, operator, TRUE, when } from '../../expression/build.js';
import { atUtc } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import { contains, fillSlots } from '../../expression/walk.js';
import type { Match, NamedValue } from '../../resolve/model.js';
import { ANCHOR_EDGE } from '../../time/span.js';
import { scaled } from '../../time/units.js';
import { type Builder, kept, qualify, valuesOf } from '../builder.js';
import { edgeAt } from '../edges.js';
import { ALL_COLUMNS, ascending, type Join, latestFirst, over } from '../query.js';
import type { LookupTable } from './lookup-table.js';

/** Joins that give each row its row of a lookup, and never add or drop one. */
export interface Joined {
  readonly joins: readonly Join[];
  /** Whether the row has a match. It is never NULL. */
  readonly found: Expr;
  /** A tree over the lookup's row, in which the slot `time` is the version's start. NULL where there is no match. */
  readonly read: (tree: Expr) => Expr;
}

export function joinLookup(builder: Builder, rows: string, match: Match, lookup: LookupTable): Joined {
  const { versions } = lookup;
  const once = match.at && !contains(match.at, ({ kind }) => kind === 'column') ? match.at : undefined;
  const table = versions && once ? latestAt(builder, match, lookup, versions.from, once) : lookup.table;
  const theirs = (tree: Expr): Expr => qualify(tree, table);
  const wanted = match.keys.map((key) => qualify(key.wanted, rows));
  const sameKey = equal(wanted, lookup.keys.map(theirs));
  if (!versions || !match.at) {
    const [key] = lookup.keys;
    return { joins: [{ type: 'left', table, on: sameKey }], found: key ? notNull(theirs(key)) : TRUE, read: theirs };
  }
  const at = qualify(match.at, rows);
  const joins: Join[] = once
    ? [{ type: 'left', table, on: sameKey }]
    : builder.dialect.joinsAsOf
      ? [{ type: 'asOf', table, on: allOf(sameKey, expr`${at} >= ${theirs(versions.from)}`) }]
      : alongTimeline(builder, rows, match, match.at, lookup, versions.from);
  const { zone } = match.lookup;
  const maxAge = match.lookup.versions?.maxAge;
  const oldest = maxAge && edgeAt({ ...ANCHOR_EDGE, shifts: [scaled(maxAge, -1)] }, atUtc(at, zone), zone);
  const until = versions.until && theirs(versions.until);
  const valid = allOf(
    until && expr`${until} IS NULL OR ${at} < ${until}`,
    oldest && expr`${theirs(versions.start)} >= ${oldest}`,
  );
  return {
    joins,
    found: allOf(notNull(theirs(versions.start)), valid) ?? TRUE,
    read: (tree) => when(valid, theirs(fillSlots(tree, { time: versions.start }))),
  };
}

/** Where every row asks for the same time, each key has one version to match. */
function latestAt(
  builder: Builder,
  { lookup: { name } }: Match,
  { table, keys }: LookupTable,
  from: Expr,
  at: Expr,
): string {
  const recency = builder.item('version_recency', over(call('row_number'), 'latest_first'));
  const started = builder.shared(`${name}_started`, {
    comment: `The versions of ${name} up to the anchor, numbered from the latest.`,
    items: [ALL_COLUMNS, recency],
    from: table,
    where: expr`${from} <= ${at}`,
    windows: [{ name: 'latest_first', frame: { partitionBy: keys, orderBy: latestFirst(from) } }],
  });
  const where = expr`${column(recency.name)} = 1`;
  return builder.shared(`${name}_latest`, {
    comment: 'The latest of them for each key.',
    items: [ALL_COLUMNS],
    from: started,
    where,
  });
}

export function equal(left: readonly Expr[], right: readonly Expr[]): Expr | undefined {
  return allOf(...left.map((value, index) => operator('=', value, right[index] ?? NULL)));
}

/**
 * An as-of join for an engine that has none. The times asked and the versions are sorted into one line for each key,
 * along which the latest version is carried forward. So no row is paired with more than its own version.
 */
function alongTimeline(
  builder: Builder,
  rows: string,
  match: Match,
  at: Expr,
  lookup: LookupTable,
  from: Expr,
): Join[] {
  const { name } = match.lookup;
  const keys = match.keys.map((key) => builder.name(`asked_${key.name}`));
  const [time, version] = [builder.name('asked_at'), builder.name('version_from')];
  const point = (values: readonly Expr[]): NamedValue[] =>
    [...keys, time, version].map((one, index) => ({ name: one, value: values[index] ?? NULL }));
  const asked = [...match.keys.map(({ wanted }) => wanted), at];
  const points = builder.shared(`${name}_times`, {
    comment: `The times at which ${name} is asked for, and those at which a version takes over.`,
    unionAll: [
      { items: point(asked), from: rows, where: allOf(...asked.map(notNull)) },
      { items: point([...lookup.keys, from, from]), from: lookup.table },
    ],
  });
  const place = [...keys, time].map((one) => kept(one));
  const latest = over(call('max', call('max', column(version))), 'so_far');
  const frame = { partitionBy: keys.map((key) => column(key)), orderBy: [ascending(column(time))] };
  const timeline = builder.shared(`${name}_timeline`, {
    comment: 'The version that is the latest at each of those times.',
    items: [...place, { name: version, value: latest }],
    from: points,
    groupBy: valuesOf(place),
    windows: [{ name: 'so_far', frame }],
  });
  const inTimeline = (names: readonly string[]): Expr[] => names.map((one) => column(one, timeline));
  const own = [...lookup.keys, from].map((tree) => qualify(tree, lookup.table));
  return [
    {
      type: 'left',
      table: timeline,
      on: equal(
        asked.map((tree) => qualify(tree, rows)),
        inTimeline([...keys, time]),
      ),
    },
    { type: 'left', table: lookup.table, on: equal(inTimeline([...keys, version]), own) },
  ];
}
