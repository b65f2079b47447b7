import { allOf, call, cast, column, expr, notNull, number, text } from '../../expression/build.js';
import { shifted, utcOrInfinite } from '../../expression/clock.js';
import type { Expr } from '../../expression/tree.js';
import type { Lookup, Match, NamedValue, TimeRef } from '../../resolve/model.js';
import { NO_SHIFT } from '../../time/units.js';
import { type Builder, kept, valuesOf } from '../builder.js';
import { ALL_COLUMNS, type From, latestFirst, over, subquery, type Table } from '../query.js';

/** A lookup with one row for each key, or for each key and `from`. It has the columns that the spec uses. */
export interface LookupTable {
  readonly table: string;
  readonly keys: readonly Expr[];
  /** In UTC: when a version starts and ends, and from when it is the one that matches. */
  readonly versions?: { readonly start: Expr; readonly until?: Expr; readonly from: Expr };
}

const COUNT: Expr = { kind: 'call', name: 'count', star: true, args: [] };

/** `rows` are the lookup's own, after its `where`. */
export function lookupTable(builder: Builder, { lookup, keys: pairs }: Match, rows: Table): LookupTable {
  const { name, versions, tiebreak } = lookup;
  const item = (hint: string, value: Expr): NamedValue =>
    value.kind === 'column' ? kept(value.name) : builder.item(hint, value);
  const timeItem = (hint: string, time: TimeRef | undefined): NamedValue[] =>
    time ? [item(hint, utcOrInfinite(time))] : [];
  const keys = pairs.map((key) => item(`${key.name}_key`, key.own));
  const start = timeItem('version_start', versions?.time);
  const until = timeItem('version_end', versions?.until);
  const known = timeItem('version_known', versions?.knownAt);
  const ties = tiebreak.map((value) => item('tie', value));

  const identity = unique([...keys, ...start, ...ties]);
  const values = unique([...identity, ...until, ...lookup.used]).slice(identity.length);
  const used = [...identity, ...values];
  const arrival = unique([...used, ...known]).slice(used.length);
  const distinct = builder.shared(`${name}_rows`, {
    comment: `The distinct rows of ${name}, in the columns that are used${arrival.length > 0 ? ', each with its first arrival' : ''}.`,
    items: [...used, ...arrival.map((one) => ({ name: one.name, value: call('min', one.value) }))],
    from: rows,
    where: allOf(...valuesOf([...keys, ...start, ...known]).map(notNull)),
    ...(arrival.length > 0 ? { groupBy: valuesOf(used) } : { distinct: true }),
  });
  const checked = checkedRows(builder, lookup, distinct, {
    keys: keys.map((key, index) => ({ name: pairs[index]?.name ?? key.name, value: column(key.name) })),
    start: start.map((one) => column(one.name)),
    identity,
    values: [...values, ...arrival],
  });

  const [first, last, arrived] = [start, until, known].map(([one]) => one && column(one.name));
  const keyColumns = keys.map((key) => column(key.name));
  const from = first && eligibleFrom(first, arrived, Boolean(versions?.strict));
  const contested = ties.length > 0 || arrived !== undefined;
  const comment = `The rows of ${name}, unless a key is ambiguous: that stops the query.`;
  const table = contested
    ? winners(builder, name, checked, keyColumns, [...start, ...ties], from)
    : checked.where
      ? builder.shared(`${name}_lookup`, { comment, items: [ALL_COLUMNS], ...checked })
      : distinct;
  return { table, keys: keyColumns, versions: first && from && { start: first, until: last, from } };
}

/** The first instant at which a version can match. */
export function eligibleFrom(start: Expr, known: Expr | undefined, strict: boolean): Expr {
  const begins = strict ? shifted(start, { ...NO_SHIFT, micros: 1 }) : start;
  return known ? call('greatest', begins, known) : begins;
}

function unique(items: readonly NamedValue[]): NamedValue[] {
  return items.filter(
    ({ name }, index) => items.findIndex((one) => one.name.toLowerCase() === name.toLowerCase()) === index,
  );
}

interface Columns {
  /** Named as in the spec. */
  readonly keys: readonly NamedValue[];
  readonly start: readonly Expr[];
  /** What tells rows apart: the keys, the time and the tiebreak. */
  readonly identity: readonly NamedValue[];
  readonly values: readonly NamedValue[];
}

/** The check is a subquery over the whole table, as the engine may skip rows of a join that no event asks for. */
function checkedRows(builder: Builder, lookup: Lookup, from: string, { keys, start, identity, values }: Columns): From {
  const { name, versions } = lookup;
  if (values.length === 0) return { from };
  const groups = identity.map((one) => kept(one.name));
  const variants = builder.item('variants', COUNT);
  const counted = builder.shared(`${name}_counted`, {
    comment: `One row for each key${versions ? ' and time' : ''}, and how many different rows ${name} has for it.`,
    items: [
      ...groups,
      ...values.map((one) => ({ name: one.name, value: call('any_value', column(one.name)) })),
      variants,
    ],
    from,
    groupBy: valuesOf(groups),
  });
  const words = [
    ...keys.flatMap((key, index) => [text(`${index > 0 ? ', ' : ''}${key.name} = `), cast(key.value, 'VARCHAR')]),
    ...start.flatMap((time) => [text(keys.length > 0 ? ' at ' : 'the time '), cast(time, 'VARCHAR')]),
  ];
  if (words.length === 0) words.push(text('its empty key'));
  const message = call('concat', text(`The lookup ${name} has rows that differ for `), ...words);
  const verdict = expr`bool_and(CASE WHEN ${column(variants.name)} > 1 THEN @raise(${message}) ELSE true END)`;
  return { from: counted, where: subquery(verdict, counted) };
}

/** Drops each row that a later or greater one hides from the very moment at which it could match. */
function winners(
  builder: Builder,
  name: string,
  rows: From,
  partitionBy: readonly Expr[],
  rankedBy: readonly NamedValue[],
  from: Expr | undefined,
): string {
  const orderBy = latestFirst(...unique(rankedBy).map((one) => column(one.name)));
  const bounds = { type: 'rows', start: 'unbounded', end: { distance: number(1), preceding: true } } as const;
  const rival = from
    ? builder.item('superseded_at', over(call('min', from), 'greatest_first'))
    : builder.item('tie_rank', over(call('row_number'), 'greatest_first'));
  const ranked = builder.shared(`${name}_ranked`, {
    comment: from
      ? 'Each version, with the time from which a newer one matches.'
      : 'The rows of each key, ranked by the tiebreak.',
    items: [ALL_COLUMNS, rival],
    ...rows,
    windows: [{ name: 'greatest_first', frame: { partitionBy, orderBy, bounds: from && bounds } }],
  });
  const other = column(rival.name);
  return builder.shared(`${name}_winners`, {
    comment: `The rows of ${name} that can match.`,
    items: [ALL_COLUMNS],
    from: ranked,
    where: from ? expr`${other} IS NULL OR ${from} < ${other}` : expr`${other} = 1`,
  });
}
