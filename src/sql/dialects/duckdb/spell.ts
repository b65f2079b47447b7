import { child, type Expr } from '../../../expression/tree.js';
import type { Printer } from '../dialect.js';
import { monthArithmetic } from './months.js';
import { quoteName, quoteText } from './quoting.js';

export function spell(node: Expr, printer: Printer): string | Expr | undefined {
  const printed = (): string[] => node.args.map((arg) => printer.print(arg));
  switch (node.kind) {
    case 'struct': {
      const fields = printed().map((value, index) => `${quoteText(node.names[index] ?? '')}: ${value}`);
      return `{${fields.join(', ')}}`;
    }
    case 'lambda':
      return `lambda ${quoteName(node.parameter)}: ${printer.print(child(node))}`;
    case 'operator':
      return monthArithmetic(node);
    case 'call':
      return node.ignoreNulls ? `${node.name}(${printed().join(', ')} IGNORE NULLS)` : undefined;
    default:
      return undefined;
  }
}
