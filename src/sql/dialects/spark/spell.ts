import { call, text } from '../../../expression/build.js';
import { child, type Expr } from '../../../expression/tree.js';
import type { Star } from '../../query.js';
import type { Printer } from '../dialect.js';
import { spellCast } from './casts.js';
import { withConversions } from './coercion.js';
import { FUNCTIONS } from './functions.js';
import { printNative } from './native.js';
import { spellInterval, spellOperator } from './operators.js';
import { quoteName } from './quoting.js';

export function spell(node: Expr, printer: Printer): string | Expr | undefined {
  const converted = withConversions(node);
  if (converted) return converted;
  switch (node.kind) {
    case 'list':
      return call('array', ...node.args);
    case 'struct':
      return call('named_struct', ...node.args.flatMap((value, index) => [text(node.names[index] ?? ''), value]));
    case 'lambda':
      return `${quoteName(node.parameter)} -> ${printer.print(child(node))}`;
    case 'interval':
      return spellInterval(node);
    case 'cast':
      return spellCast(node);
    case 'operator':
      return spellOperator(node);
    case 'call':
      if (node.ignoreNulls) return `${printer.print({ ...node, ignoreNulls: false })} IGNORE NULLS`;
      return printNative(node, printer) ?? FUNCTIONS.get(node.name)?.(...node.args);
    default:
      return undefined;
  }
}

/** By now, `withoutReplace` has taken out any replacements. */
export function star({ table, except = [] }: Star): string {
  return `${table ? `${quoteName(table)}.` : ''}*${except.length > 0 ? ` EXCEPT (${except.map(quoteName).join(', ')})` : ''}`;
}
