import { call, text } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { Printer } from '../dialect.js';
import { spellCast } from './casts.js';
import { withConversions } from './coercion.js';
import { printNative } from './native.js';
import { spellInterval, spellOperator } from './operators.js';

export function spell(node: Expr, printer: Printer): string | Expr | undefined {
  const converted = withConversions(node);
  if (converted) return converted;
  switch (node.kind) {
    case 'list':
      return call('array', ...node.args);
    case 'struct':
      return call('named_struct', ...node.args.flatMap((value, index) => [text(node.names[index] ?? ''), value]));
    case 'interval':
      return spellInterval(node);
    case 'cast':
      return spellCast(node);
    case 'operator':
      return spellOperator(node);
    case 'call':
      return printNative(node, printer);
    default:
      return undefined;
  }
}
