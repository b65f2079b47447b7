import { volatilityOf } from '../expression/volatility.js';
import { fail, WindrowError } from '../diagnostics/windrow-error.js';
import { intrinsic, nonZero, NULL, number, operator, typed } from '../expression/build.js';
import { type DataType, describeType, DOUBLE, listOfType } from '../expression/data-type.js';
import { hintForName, JOIN_CONDITIONS } from '../expression/habits.js';
import { withoutRepeats } from '../expression/once.js';
import { checkExtent } from '../expression/parse.js';
import { child, type Expr, type ExprOf } from '../expression/tree.js';
import type { AggregateFunction } from '../functions/aggregate.js';
import { checkArgument, checkArgumentCount, type Signature } from '../functions/parameters.js';
import { commonType, literalType, operatorType } from '../functions/result-types.js';
import { findAggregate, findScalar } from '../functions/table.js';
import { bindCast, bindField, bindInterval, type Names } from './bind-values.js';
import type { Context } from './context.js';
import { warnOfRankedArguments } from './ranked-categories.js';
import { checkEngineFunction } from './unknown-function.js';

export type CallNode = ExprOf<'call'>;

/** What names and aggregate calls mean in one part of a spec. */
export interface Scope extends Names {
  readonly context: Context;
  readonly zone: string;

  /** Raises the error for a name that `find` does not know. */
  unknown(name: string): never;
  aggregate(call: CallNode, entry: AggregateFunction, filter: Expr | undefined): Expr;
  inWindow(): Expr;
  /** What `anchor()` or `anchor(x)` is, where there is an anchor. `x` is not bound yet. */
  readonly anchor?: (x: Expr | undefined) => Expr;
  /** Whether an input column may stand only inside an aggregate. */
  readonly grouped?: boolean;
}

const NILADIC = ['current_date', 'current_timestamp'];

/** Binds names, infers types and lowers documented functions. A part that is wrong is reported, and becomes NULL. */
export function bind(node: Expr, scope: Scope): Expr {
  const place = node.kind === 'filter' ? child(node).place : node.place;
  if (!place) return bindNode(node, scope);
  // Lowering makes a tree larger than it was written.
  return scope.context.attempt(place, () => checkExtent(bindNode(node, scope), place.path)) ?? NULL;
}

export function bindCondition(node: Expr, scope: Scope): Expr {
  const condition = bind(node, scope);
  const { type } = condition;
  if (type && !['boolean', 'integer'].includes(type.family)) {
    fail(
      'type_mismatch',
      `A condition must be true or false, and this is ${describeType(type)}.`,
      'Compare it with something, as in `amount > 0`.',
    );
  }
  return type?.family === 'integer' ? operator('<>', condition, number(0)) : condition;
}

function bindNode(node: Expr, scope: Scope): Expr {
  switch (node.kind) {
    case 'literal':
      return typed(node, literalType(node.form, node.value));
    case 'name':
      if (!node.quoted && NILADIC.includes(node.name.toLowerCase())) return bindCall({ ...node, kind: 'call' }, scope);
      return scope.find(node.name) ?? failUnknown(node, scope);
    case 'call':
      return bindCall(node, scope);
    case 'filter':
      return bindCall(child(node) as CallNode, scope, child(node, 1));
    case 'lambda':
      return { ...node, args: [bind(child(node), withParameter(scope, node.parameter))] };
    case 'alias':
      return fail(
        'invalid_expression',
        '`AS` names a field, and only `struct` and `most_common` have fields.',
        `Remove \`AS ${node.name}\`.`,
      );
    case 'field':
      return bindField(node, scope, bind);
    default: {
      const args = node.args.map((arg) => bind(arg, scope));
      if (node.kind === 'operator') warnOfRankedArguments(node.name, args, scope.context);
      return withArgs(node, args, scope.zone);
    }
  }
}

function withArgs(node: Expr, args: readonly Expr[], zone: string): Expr {
  const as = (type: DataType | undefined): Expr => ({ ...node, args, type });
  switch (node.kind) {
    case 'operator':
      return bindOperator(node.name, args);
    case 'case':
      return as(commonType(args.filter((_, index) => index % 2 === 1 || index === args.length - 1)));
    case 'cast':
      return bindCast(node, child({ args }), zone);
    case 'interval':
      return bindInterval(node, child({ args }));
    default:
      return as(node.kind === 'list' ? listOfType(commonType(args)) : undefined);
  }
}

function bindOperator(name: string, args: readonly Expr[]): Expr {
  const [left = NULL, right = NULL] = args;
  if ((name === '&' || name === '|') && args.some(({ type }) => type?.family === 'boolean'))
    fail('type_mismatch', `\`${name}\` takes whole numbers, and one side is a condition.`, JOIN_CONDITIONS);
  const guarded = (): Expr => withoutRepeats([right], nonZero);
  if (name === '/')
    return typed(intrinsic('divide', left, guarded()), left.type?.family === 'interval' ? left.type : DOUBLE);
  const operands = name === '%' || name === '//' ? [left, guarded()] : args;
  return { kind: 'operator', name, args: operands, type: operatorType(name, args) };
}

function withParameter(scope: Scope, parameter: string): Scope {
  const reference: Expr = { kind: 'name', name: parameter, args: [] };
  const isParameter = (name: string): boolean => name.toLowerCase() === parameter.toLowerCase();
  return {
    ...scope,
    find: (name) => (isParameter(name) ? reference : scope.find(name)),
    lookUp: (owner, name, place) => (isParameter(owner) ? undefined : scope.lookUp?.(owner, name, place)),
  };
}

function bindCall(call: CallNode, scope: Scope, filter?: Expr): Expr {
  const aggregate = findAggregate(call.name);
  const scalar = findScalar(call.name);
  checkModifiers(call, (aggregate ?? scalar)?.takes ?? []);
  if (aggregate) return scope.aggregate(call, aggregate, filter);
  if (call.name.toLowerCase() === 'anchor') return filter ? failFilter(call) : bindAnchor(call, scope);
  if (scalar ?? call.name.toLowerCase() === 'in_window') {
    if (filter) failFilter(call);
    if (scalar) {
      const site = { zone: scope.zone, names: namesOf(call) };
      return withoutRepeats(bindArguments(call, scalar, scope), (...args) => scalar.lower(site, ...args));
    }
    if (call.args.length > 0)
      fail('invalid_expression', '`in_window` takes no arguments.', "Choose the window with the feature's `windows`.");
    return scope.inWindow();
  }
  checkEngineFunction(call, scope);
  if (filter) failFilter(call);
  return { kind: 'call', name: call.name, args: call.args.map((arg) => bind(arg, scope)) };
}

function bindAnchor({ args: [x, extra] }: CallNode, { anchor }: Scope): Expr {
  if (extra)
    fail(
      'invalid_expression',
      '`anchor` takes one argument at most.',
      'Write `anchor()` for its time, or `anchor(x)`.',
    );
  if (anchor) {
    const value = anchor(x);
    // The value joins the totals back to their row, so it must come out the same twice.
    const random = 'rowValue' in value ? volatilityOf(value) : undefined;
    if (random?.changes !== 'each call') return value;
    fail('invalid_expression', `\`anchor\` cannot hold \`${random.name}\`.`, 'Compute it in an earlier step.');
  }
  return fail(
    'no_anchor',
    'There is no anchor here.',
    'Use `anchor()` in a feature, or in its own `where`, under `as_of`, `labels`, `sliding` or `panel`.',
  );
}

export function namesOf(call: CallNode): (string | undefined)[] {
  // A lone column takes no name from itself: `most_common(city)` is not the struct form.
  const named = call.args.length > 1 ? ['alias', 'name'] : ['alias'];
  return call.args.map((arg) => (named.includes(arg.kind) && 'name' in arg ? arg.name : undefined));
}

export function bindArguments(
  call: CallNode,
  entry: Signature & { readonly takes?: readonly string[] },
  scope: Scope,
): Expr[] {
  checkArgumentCount(call.name, entry, call.args.length);
  const args = call.args.map((arg, index) => {
    const value = arg.kind === 'alias' && entry.takes?.includes('AS') ? child(arg) : arg;
    return checkArgument(call.name, entry, bind(value, scope), index);
  });
  warnOfRankedArguments(call.name, args, scope.context);
  return args;
}

function checkModifiers(call: CallNode, takes: readonly string[]): void {
  const used = [call.star && '*', call.distinct && 'DISTINCT', call.ignoreNulls && 'IGNORE NULLS'];
  const refused = used.find((modifier) => modifier && !takes.includes(modifier));
  if (!refused) return;
  const hint =
    refused === 'DISTINCT'
      ? 'It goes with count, sum and avg; for a list, use `collect_set`.'
      : `Remove \`${refused}\`.`;
  fail('invalid_expression', `\`${call.name}\` does not take \`${refused}\`.`, hint);
}

function failFilter(call: CallNode): never {
  fail(
    'invalid_expression',
    `FILTER goes with an aggregate, and \`${call.name}\` is not one.`,
    'Put it right after the aggregate.',
  );
}

/** A name in double quotes that is not found was probably meant as text, and some others as in pandas. */
function failUnknown({ name, quoted }: ExprOf<'name'>, scope: Scope): never {
  try {
    return scope.unknown(name);
  } catch (error) {
    const [problem] = error instanceof WindrowError ? error.problems : [];
    if (!problem) throw error;
    if (!quoted) {
      const habit = problem.message.startsWith('Outside') ? undefined : hintForName(name);
      throw habit ? new WindrowError({ ...problem, hint: `${habit} ${problem.hint ?? ''}`.trim() }) : error;
    }
    const asText = `Double quotes name a column. For text, write \`'${name.replaceAll("'", "''")}'\`.`;
    throw new WindrowError({ ...problem, hint: `${asText} ${problem.hint ?? ''}`.trim() });
  }
}
