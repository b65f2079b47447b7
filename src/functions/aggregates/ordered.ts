import { cast, expr, field, notNull, typed } from '../../expression/build.js';
import { isNumeric, isTemporal } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { AggregateCall, AggregateFunction, AggregateTable, OrderKey } from '../aggregate.js';
import { isTrue } from '../parameters.js';
import { itemAt, orEmpty, reversed, sortable, sorted, valuesOf } from './sortable.js';

/** Reduces each row's place in order together with its value. */
export function reduceInOrder(
  call: AggregateCall,
  reducer: 'min' | 'max' | 'collect' | 'smallest' | 'largest',
  value: Expr,
  { skipNulls = true, count }: { skipNulls?: boolean; count?: Expr } = {},
): Expr {
  const row = sortable([...call.order(), { name: 'value', value, nullable: !skipNulls }]);
  return call.reduce(reducer, count ? [row, count] : [row], { condition: skipNulls ? notNull(value) : undefined });
}

export function endValue(end: 'first' | 'last', summary: string, name: string = end): AggregateFunction {
  return {
    usage: `${name}(x[, true])`,
    summary,
    parameters: ['value', 'flag'],
    optional: 1,
    takes: ['IGNORE NULLS'],
    empty: 'NULL',
    lower: (call, x, flag?: Expr) => {
      const skipNulls = call.ignoreNulls || isTrue(flag);
      if (call.rowsInOrder) return call.reduce(`${end}_value`, [x], { ignoreNulls: skipNulls });
      return field(reduceInOrder(call, end === 'first' ? 'min' : 'max', x, { skipNulls }), 'value');
    },
  };
}

function ranked(by: Expr, value: Expr, leading: readonly OrderKey[] = []): Expr {
  return sortable([...leading, { name: 'rank', value: by, nullable: false }, { name: 'value', value, nullable: true }]);
}

/** Ties go to the greater value, so the two keys sort in opposite directions. */
function argMin(call: AggregateCall, x: Expr, by: Expr): Expr {
  const condition = notNull(by);
  if (!isNumeric(by.type) && !isTemporal(by.type)) {
    const rows = call.reduce('collect', [ranked(by, x)], { condition });
    const least = typed(expr`@listFilter(${rows}, item -> item.rank = ${call.reduce('min', [by])})`, rows.type);
    return field(itemAt(reversed(sorted(least)), 1), 'value');
  }
  const isFloat = by.type?.family === 'float';
  const signed = by.type?.family === 'integer' ? cast(by, 'DECIMAL(38,0)') : by;
  const negated = expr`-${isTemporal(by.type) ? expr`@epochMicros(${cast(by, 'TIMESTAMP')})` : signed}`;
  const nanLast = isFloat ? [{ name: 'is_number', value: expr`NOT isnan(${by})`, nullable: false }] : [];
  return field(call.reduce('max', [ranked(negated, x, nanLast)], { condition }), 'value');
}

export const ORDERED: AggregateTable = {
  first: endValue('first', 'The value of the earliest event. With `true`, the earliest that is not NULL.'),
  last: endValue('last', 'The value of the latest event. With `true`, the latest that is not NULL.'),
  collect_list: {
    usage: 'collect_list(x)',
    summary: 'The values from earliest to latest, without NULLs.',
    parameters: ['value'],
    empty: '[]',
    lower: (call, x) => valuesOf(sorted(reduceInOrder(call, 'collect', x))),
  },
  first_n: {
    usage: 'first_n(x, n)',
    summary: 'The first n items of `collect_list(x)`.',
    parameters: ['value', 'count'],
    empty: '[]',
    lower: (call, x, count) => valuesOf(reduceInOrder(call, 'smallest', x, { count })),
  },
  last_n: {
    usage: 'last_n(x, n)',
    summary: 'The last n items of `collect_list(x)`.',
    parameters: ['value', 'count'],
    empty: '[]',
    lower: (call, x, count) => valuesOf(reversed(reduceInOrder(call, 'largest', x, { count }))),
  },
  collect_set: {
    usage: 'collect_set(x)',
    summary: 'The distinct values in ascending order, without NULL.',
    parameters: ['value'],
    empty: '[]',
    lower: (call, x) => orEmpty(sorted(call.reduce('collect', [x], { distinct: true }))),
  },
  arg_max: {
    usage: 'arg_max(x, by)',
    summary: 'The x of the event with the greatest `by`, even if that x is NULL. A tie goes to the greater x.',
    parameters: ['value', 'value'],
    empty: 'NULL',
    lower: (call, x, by) => field(call.reduce('max', [ranked(by, x)], { condition: notNull(by) }), 'value'),
  },
  arg_min: {
    usage: 'arg_min(x, by)',
    summary: 'The x of the event with the least `by`, even if that x is NULL. A tie goes to the greater x.',
    parameters: ['value', 'value'],
    empty: 'NULL',
    lower: argMin,
  },
};
