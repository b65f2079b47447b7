import { parse } from '#grammar/expression';
import { BIGINT, BOOLEAN, type DataType, DOUBLE, INTEGER, parseType, structOfType, VARCHAR } from './data-type.js';
import type { Expr, Intrinsic, Slot } from './tree.js';
import { rewrite } from './walk.js';

export const NULL: Expr = { kind: 'literal', form: 'null', value: 'NULL', args: [] };
export const TRUE = boolean(true);

export function boolean(value: boolean): Expr {
  return { kind: 'literal', form: 'boolean', value: String(value), args: [], type: BOOLEAN };
}

export function number(value: number | bigint): Expr {
  const whole = typeof value === 'bigint' || Number.isSafeInteger(value);
  const type = !whole ? DOUBLE : Math.abs(Number(value)) < 2 ** 31 ? INTEGER : BIGINT;
  return { kind: 'literal', form: 'number', value: String(value), args: [], type };
}

export function text(value: string): Expr {
  return { kind: 'literal', form: 'text', value, args: [], type: VARCHAR };
}

export function column(name: string, table?: string, type?: DataType): Expr {
  return { kind: 'column', name, table, args: [], type };
}

export function slot(name: Slot): Expr {
  return { kind: 'slot', name, args: [] };
}

export function call(name: string, ...args: readonly Expr[]): Expr {
  return { kind: 'call', name, args };
}

export function intrinsic(name: Intrinsic, ...args: readonly Expr[]): Expr {
  return { kind: 'intrinsic', name, args };
}

export function operator(name: string, ...args: readonly Expr[]): Expr {
  return { kind: 'operator', name, args };
}

export function typed(node: Expr, type: DataType | undefined): Expr {
  return { ...node, type };
}

/** A cast, unless the value is known to have that type already. */
export function cast(value: Expr, target: string): Expr {
  const type = parseType(target);
  return value.type?.name === type.name ? value : { kind: 'cast', target: type.name ?? target, args: [value], type };
}

export function struct(fields: readonly (readonly [string, Expr])[]): Expr {
  const type = structOfType(fields.map(([name, value]) => ({ name, type: value.type })));
  return { kind: 'struct', names: fields.map(([name]) => name), args: fields.map(([, value]) => value), type };
}

export function field(value: Expr, name: string): Expr {
  return { kind: 'field', name, args: [value], type: value.type?.fields?.find((one) => one.name === name)?.type };
}

/** The conditions joined by AND, or undefined where there are none. */
export function allOf(...conditions: readonly (Expr | undefined)[]): Expr | undefined {
  return joined('AND', conditions);
}

export function anyOf(...conditions: readonly (Expr | undefined)[]): Expr | undefined {
  return joined('OR', conditions);
}

function joined(name: string, conditions: readonly (Expr | undefined)[]): Expr | undefined {
  const args: Expr[] = [];
  for (const one of conditions) {
    if (one?.kind === 'operator' && one.name === name) args.push(...one.args);
    else if (one) args.push(one);
  }
  return args.length > 1 ? { kind: 'operator', name, args, type: BOOLEAN } : args[0];
}

export function notNull(value: Expr): Expr {
  return typed(operator('IS NOT NULL', value), BOOLEAN);
}

/** The value where the condition holds, and NULL elsewhere. */
export function when(condition: Expr | undefined, value: Expr): Expr {
  if (!condition) return value;
  const [inner, result] = value.args;
  const args =
    value.kind === 'case' && value.args.length === 2 && inner && result
      ? [allOf(condition, inner) ?? inner, result]
      : [condition, value];
  return { kind: 'case', args, type: value.type };
}

export function plus(value: Expr, amount: number): Expr {
  if (value.kind === 'literal' && value.form === 'number') return number(Number(value.value) + amount);
  return amount === 0 ? value : operator(amount < 0 ? '-' : '+', value, number(Math.abs(amount)));
}

export function times(value: Expr, factor: number): Expr {
  if (value.kind === 'literal' && value.form === 'number') return number(Number(value.value) * factor);
  return factor === 1 ? value : operator('*', value, number(factor));
}

/** Real division that is NULL where the divisor is zero. */
export function divide(dividend: Expr, divisor: Expr): Expr {
  return typed(intrinsic('divide', dividend, nonZero(divisor)), DOUBLE);
}

export function nonZero(divisor: Expr): Expr {
  const safe = divisor.kind === 'literal' && divisor.form === 'number' && Number(divisor.value) !== 0;
  return safe ? divisor : typed(call('nullif', divisor, number(0)), divisor.type);
}

const templates = new WeakMap<TemplateStringsArray, Expr>();

/** A tree from the compiler's own SQL. The holes take trees, never text, and `@name(…)` is an intrinsic. */
export function expr(strings: TemplateStringsArray, ...holes: readonly (Expr | number)[]): Expr {
  let template = templates.get(strings);
  if (!template) {
    const source = strings.reduce((sql, part, index) => `${sql}$${index - 1}${part}`);
    template = parse(source, { internal: true }) as Expr;
    templates.set(strings, template);
  }
  return rewrite(template, (node) => {
    const value = node.kind === 'hole' ? holes[node.index] : undefined;
    return typeof value === 'number' ? number(value) : value;
  });
}
