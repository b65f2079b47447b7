import { allOf, call, column, expr, notNull, TRUE, when } from '../../expression/build.js';
import type { Expr } from '../../expression/tree.js';
import type { Match } from '../../resolve/model.js';
import { kept, qualify, valuesOf } from '../builder.js';
import { ALL_COLUMNS, type From, type Table } from '../query.js';
import { type LookupSql, named } from './add-columns.js';
import { equal } from './join-lookup.js';
import { eligibleFrom } from './lookup-table.js';

/** The rows whose key is in a lookup. */
export interface Coverage extends From {
  readonly from: string;
  /** The row is not before its key's first version. */
  readonly started?: Expr;
  /** The row comes after a version that ended with no successor, so only an as-of join can tell. */
  readonly unsure?: Expr;
}

/**
 * Tells which rows find a match with an inner join on the keys alone, at a fraction of the cost of finding it.
 * Undefined where a version can end before the next one matches in ways that this does not follow.
 */
export function coverageOf(sql: LookupSql, rows: Table, match: Match): Coverage | undefined {
  const { builder } = sql;
  const { versions, name } = match.lookup;
  const asking = named(sql, rows);
  const keys = match.keys.map((key) => builder.item(`covered_${key.name}`, key.own));
  const keysIn = (table: string): Expr[] => keys.map((key) => column(key.name, table));
  const wanted = match.keys.map((key) => qualify(key.wanted, asking));
  const within = (table: string): Coverage => ({
    from: asking,
    joins: [{ type: 'inner', table, on: equal(wanted, keysIn(table)) }],
  });
  if (!versions || !match.at) {
    const items = keys.length > 0 ? keys : [builder.item('covered', TRUE)];
    return within(builder.add(`${name}_keys`, { distinct: true, items, from: sql.rowsOf(match) }));
  }
  if (versions.maxAge || (versions.until && (versions.strict || versions.knownAt))) return undefined;
  const { time, until, knownAt, strict } = versions;
  const start = builder.item('covered_from', eligibleFrom(time.moment.utc, knownAt?.moment.utc, strict));
  const end = until && builder.item('covered_until', until.moment.utc);
  const spans = builder.add(`${name}_spans`, {
    items: [...keys, start, ...(end ? [end] : [])],
    from: sql.rowsOf(match),
    where: allOf(notNull(time.moment.utc), knownAt && notNull(knownAt.moment.utc)),
  });
  const next = end && builder.add(`${name}_successors`, { items: [ALL_COLUMNS], from: spans });
  const [from, to, successor] = [column(start.name, spans), end && column(end.name, spans), column(start.name, next)];
  const lapse = to && builder.item('first_lapse', call('min', when(expr`${successor} IS NULL`, to)));
  const groups = keys.map((key) => kept(key.name, spans));
  const covered = builder.add(`${name}_covered`, {
    items: [...groups, { name: start.name, value: call('min', from) }, ...(lapse ? [lapse] : [])],
    from: spans,
    joins:
      next && to
        ? [
            {
              type: 'left',
              table: next,
              on: allOf(equal([...keysIn(spans), to], [...keysIn(next), successor]), expr`${from} < ${successor}`),
            },
          ]
        : [],
    groupBy: valuesOf(groups),
  });
  const at = qualify(match.at, asking);
  const started = expr`${at} >= ${column(start.name, covered)}`;
  return { ...within(covered), started, unsure: lapse && expr`${started} AND ${at} >= ${column(lapse.name, covered)}` };
}
