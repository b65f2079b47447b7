import type { Place } from '../diagnostics/problem.js';
import { suggest } from '../diagnostics/suggest.js';
import { fail } from '../diagnostics/windrow-error.js';
import { cast, field, number, operator, typed } from '../expression/build.js';
import { interval, intervalParts } from '../expression/clock.js';
import { describeType, INTERVAL, isTemporal, parseType } from '../expression/data-type.js';
import { child, type Expr, type ExprOf } from '../expression/tree.js';
import { textOf } from '../functions/parameters.js';
import { wallFromText } from '../functions/scalars/calendar.js';
import { parseSignedDuration } from '../time/window.js';
import { parseTime } from '../time/written-time.js';

export function bindCast({ target, lenient }: ExprOf<'cast'>, value: Expr, zone: string): Expr {
  if (!/^[A-Z_][\w ]*(\([\d,]+\))?(\[\])*$/i.test(target))
    fail('invalid_expression', `\`${target}\` is not a type.`, 'Write one such as `DOUBLE`.');
  const type = parseType(target);
  const written = textOf(value);
  if (!lenient && isTemporal(type) && written !== undefined && /^\d{4}-\d\d-\d\d$/.test(written)) parseTime(written);
  // Times in expressions are on the wall clock, so that no session's zone can change them.
  if (type.family === 'zoned')
    return isTemporal(value.type) ? cast(value, 'TIMESTAMP') : wallFromText(value, zone, lenient);
  return { kind: 'cast', target: type.name ?? target, lenient, args: [value], type };
}

export function bindInterval({ unit }: ExprOf<'interval'>, amount: Expr): Expr {
  const written = amount.kind === 'literal' ? amount.value : undefined;
  if (unit && (written === undefined || /^-?\d+$/.test(written))) {
    return typed(interval(written === undefined ? amount : number(Number(written)), unit), INTERVAL);
  }
  const parts = intervalParts(parseSignedDuration(`${written} ${unit ?? ''}`)).map(([count, name]) =>
    interval(number(count), name),
  );
  const [first = interval(number(0), 'DAY'), ...rest] = parts;
  return typed(
    rest.reduce((sum, part) => operator('+', sum, part), first),
    INTERVAL,
  );
}

/** What the names before a dot can mean. */
export interface Names {
  find(name: string): Expr | undefined;
  /** A lookup's column. Undefined where `owner` names no lookup. */
  readonly lookUp?: (owner: string, name: string, place: Place | undefined) => Expr | undefined;
}

export function bindField<Scope extends Names>(
  node: ExprOf<'field'>,
  scope: Scope,
  bind: (node: Expr, scope: Scope) => Expr,
): Expr {
  const owner = child(node);
  const lookedUp = owner.kind === 'name' && scope.lookUp?.(owner.name, node.name, owner.place);
  if (lookedUp) return lookedUp;
  if (owner.kind === 'name' && !scope.find(owner.name)) {
    const dotted = scope.find(`${owner.name}.${node.name}`);
    if (dotted) return dotted;
  }
  const value = bind(owner, scope);
  const { type } = value;
  if (!type || type.family === 'other') return field(value, node.name);
  if (!type.fields)
    fail('type_mismatch', `Only a struct has fields, and this is ${describeType(type)}.`, `Remove \`.${node.name}\`.`);
  const names = type.fields.map(({ name }) => name);
  const found = names.find((name) => name.toLowerCase() === node.name.toLowerCase());
  // Beside a field `a`, a stored `A` is read as `A_1`.
  const renamed = names.find((name) => name !== node.name && name.replace(/_\d+$/, '') === node.name);
  if (found !== undefined && found !== node.name && renamed !== undefined) {
    fail(
      'ambiguous_data',
      `\`${node.name}\` is ambiguous: the struct seems to have both \`${found}\` and \`${node.name}\`, and names ignore case.`,
      `Write \`${found}\` for the first, or \`${renamed}\` for the second.`,
    );
  }
  return field(
    value,
    found ?? fail('unknown_column', `The struct has no field \`${node.name}\`.`, suggest(node.name, names, 'fields')),
  );
}
