import type { Expr, ExprOf } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import { operatorType } from '../functions/result-types.js';
import type { SourcedGroup } from './aggregation.js';
import type { Context } from './context.js';
import type { Draft } from './expand.js';
import type { Step } from './model.js';
import { inputsRead, lookupsOf } from './parts.js';
import type { Shape } from './shape.js';

/** Warns where SQL's rules for NULL make an expression mean something other than it seems to. */
export function warnOfNullSlips(step: Step, drafts: readonly Draft<SourcedGroup>[], context: Context): void {
  const seen = new Set<Expr>();
  const check = (subject: string, tree: Expr, rows: Shape): void => {
    if (seen.has(tree)) return;
    seen.add(tree);
    const slips = [
      ...findAll(tree, 'operator').map(comparisonSlip),
      ...findAll(tree, 'call').map((call) => countSlip(call, rows)),
    ];
    for (const slip of slips) if (slip) context.warnings.add(`In ${subject}, ${slip}`);
  };
  for (const { conditions, shape } of [...inputsRead(step), ...lookupsOf(step).map(({ input }) => input)])
    for (const condition of conditions) check('`where`', condition, shape);
  for (const { template, expression, where, group } of drafts)
    for (const { tree } of [expression, ...where]) check(`\`${template}\``, tree, group.input.shape);
}

function isNull(node: Expr): boolean {
  return node.kind === 'literal' && node.form === 'null';
}

function comparisonSlip({ name, args }: ExprOf<'operator'>): string | undefined {
  if (!args.some(isNull)) return undefined;
  if (name === '=') return '`= NULL` is never true. Write `IS NULL`.';
  if (name === '<>') return '`!= NULL` is never true. Write `IS NOT NULL`.';
  if (name === 'IN') return 'a NULL in the list of `IN` matches nothing. Write `x IN (…) OR x IS NULL`.';
  return name === 'NOT IN' ? '`NOT IN` with a NULL in its list is never true. Leave the NULL out.' : undefined;
}

function countSlip({ name, args: [arg], distinct }: ExprOf<'call'>, rows: Shape): string | undefined {
  if (name.toLowerCase() !== 'count' || distinct || !arg) return undefined;
  const isCondition =
    (arg.kind === 'operator' && operatorType(arg.name, [])?.family === 'boolean') ||
    (arg.kind === 'name' && rows.known(arg.name)?.type?.family === 'boolean');
  if (isCondition) return '`count` of a condition counts the false rows too. For the true ones, write `count_if(…)`.';
  const otherwise = arg.kind === 'case' && arg.args.length % 2 === 1 ? arg.args.at(-1) : undefined;
  return otherwise?.kind === 'literal' && ['0', 'false'].includes(otherwise.value) && !arg.args.some(isNull)
    ? `\`count\` of a CASE counts the rows of its \`ELSE ${otherwise.value}\` too. Write \`count_if(condition)\`.`
    : undefined;
}
