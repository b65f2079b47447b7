import { expr, field, intrinsic, notNull, struct, typed } from '../../expression/build.js';
import { listOfType } from '../../expression/data-type.js';
import type { Expr } from '../../expression/tree.js';
import type { OrderKey } from '../aggregate.js';

/** A struct that sorts by its keys with NULL smallest on every engine, whichever way its own NULLs sort. */
export function sortable(keys: readonly OrderKey[]): Expr {
  return struct(
    keys.flatMap(({ name, value, nullable }) => [
      ...(nullable ? [[`has_${name}`, notNull(value)] as const] : []),
      [name, value] as const,
    ]),
  );
}

export function mapItems(list: Expr, change: (item: Expr) => Expr): Expr {
  const body = change(typed(expr`item`, list.type?.element));
  return typed(expr`@listMap(${list}, item -> ${body})`, listOfType(body.type));
}

export function sorted(list: Expr): Expr {
  return typed(intrinsic('listSort', list), list.type);
}

export function reversed(list: Expr): Expr {
  return typed(intrinsic('listReverse', list), list.type);
}

export function itemAt(list: Expr, position: Expr | number): Expr {
  return typed(expr`@listItem(${list}, ${position})`, list.type?.element);
}

export function orEmpty(list: Expr): Expr {
  return typed(expr`coalesce(${list}, [])`, list.type);
}

/** The `value` fields of a list of structs. */
export function valuesOf(list: Expr): Expr {
  return orEmpty(mapItems(list, (item) => field(item, 'value')));
}

/** A list of {key, value: count} as one of {n, value}, the most frequent first and ties to the greater value. */
export function byFrequency(frequencies: Expr): Expr {
  const counts = mapItems(frequencies, (item) =>
    struct([
      ['n', field(item, 'value')],
      ['value', field(item, 'key')],
    ]),
  );
  return reversed(sorted(counts));
}
