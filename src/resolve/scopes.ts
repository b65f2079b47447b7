import { fail } from '../diagnostics/windrow-error.js';
import { checkExtent, parseExpression } from '../expression/parse.js';
import type { Expr } from '../expression/tree.js';
import { bindCondition, type Scope } from './bind.js';
import type { Context } from './context.js';
import type { Written } from './settings.js';
import { asRead, type Shape } from './shape.js';
import { WRITE_VALUES } from './variables.js';

/** Names mean the columns of one row. `noAggregate` says why an aggregate cannot stand here. */
export function rowScope(
  shape: Shape,
  zone: string,
  context: Context,
  noAggregate: readonly [reason: string, hint: string],
): Scope {
  const [reason, hint] = noAggregate;
  return {
    context,
    zone,
    find: (name) => {
      const found = shape.find(name);
      return found && asRead(found, zone);
    },
    unknown: (name) => shape.missing(name),
    aggregate: (call) =>
      fail(
        'invalid_expression',
        `\`${call.name}\` is an aggregate, and ${reason}.`,
        call.place?.path.includes('for') ? WRITE_VALUES : hint,
      ),
    inWindow: failInWindow,
  };
}

export function failInWindow(): never {
  fail(
    'no_anchor',
    '`in_window()` needs a row and a window to place it in.',
    'Use it in a step with `as_of` and `rows: true`.',
  );
}

/** Binds the conditions of a `where` that drops rows. */
export function bindWhere(
  where: readonly Written<string>[],
  shape: Shape,
  zone: string,
  context: Context,
  lookUp?: Scope['lookUp'],
): Expr[] {
  const scope = rowScope(shape, zone, context, [
    '`where` looks at one row at a time',
    'Make it a feature, and filter on that in a later step.',
  ]);
  return where.flatMap(
    ({ value, path }) =>
      context.attempt({ path }, () =>
        checkExtent(bindCondition(parseExpression(value, path), { ...scope, lookUp }), path),
      ) ?? [],
  );
}
