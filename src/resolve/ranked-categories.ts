import type { Expr } from '../expression/tree.js';
import { findAll } from '../expression/walk.js';
import type { Context } from './context.js';
import type { Step } from './model.js';
import { lookupsOf } from './parts.js';

// Ordered categories, such as low < mid < high, are read as their plain values, which sort another way.

const COMPARING = /^([<>]=?|(not )?between|min|max|least|greatest|median|quantile)$/i;
const BY_SECOND = /^(arg_?(min|max)|(min|max)_by)$/i;

/** `name` is an operator or a function. */
export function warnOfRankedArguments(name: string, args: readonly Expr[], context: Context): void {
  warn(`\`${name}\``, COMPARING.test(name) ? args : BY_SECOND.test(name) ? args.slice(1) : [], context);
}

export function warnOfRankedOrder(step: Step, context: Context): void {
  for (const { frame, placement, args } of step.measures) {
    warn('`order_by`', frame?.orderBy.map(({ value }) => value) ?? [], context);
    const ties = args
      .flatMap((arg) => findAll(arg, 'struct'))
      .flatMap(({ names, args: fields }) => fields.filter((_, at) => /^tie_\d+$/.test(names[at] ?? '')));
    warn('`tiebreak`', [...ties, ...(placement?.order ?? placement?.ranking?.tiebreak ?? [])], context);
  }
  for (const { tiebreak } of lookupsOf(step)) warn('`tiebreak`', tiebreak, context);
}

function warn(subject: string, values: readonly Expr[], context: Context): void {
  for (const { type } of values) {
    if (type?.ranked === undefined) continue;
    const order = type.family === 'text' ? 'as text' : 'by value';
    context.warnings.add(
      `\`${type.ranked}\` holds ordered categories, but ${subject} compares them ${order}. For their own order, use a column of their codes, or a CASE that numbers them.`,
    );
  }
}
