import { child, type Expr } from '../../../expression/tree.js';
import type { Star } from '../../query.js';
import type { Printer } from '../dialect.js';
import { monthArithmetic } from './months.js';
import { quoteName, quoteText } from './quoting.js';

export function spell(node: Expr, printer: Printer): string | Expr | undefined {
  const printed = (): string[] => node.args.map((arg) => printer.print(arg));
  switch (node.kind) {
    case 'list':
      return `[${printed().join(', ')}]`;
    case 'struct': {
      const fields = printed().map((value, index) => `${quoteText(node.names[index] ?? '')}: ${value}`);
      return `{${fields.join(', ')}}`;
    }
    case 'lambda':
      return `lambda ${quoteName(node.parameter)}: ${printer.print(child(node))}`;
    case 'interval':
      return interval(child(node), node.unit ?? '', printer);
    case 'operator':
      return monthArithmetic(node);
    case 'call':
      return node.ignoreNulls ? `${node.name}(${printed().join(', ')} IGNORE NULLS)` : undefined;
    default:
      return undefined;
  }
}

/** Without brackets, an amount takes no sign and only 32 bits. */
function interval(amount: Expr, unit: string, printer: Printer): string {
  const simple = amount.kind === 'literal' && /^\d{1,9}$/.test(amount.value);
  return simple ? `INTERVAL ${amount.value} ${unit}` : `INTERVAL (${printer.print(amount)}) ${unit}`;
}

export function star({ table, except = [], replace = [] }: Star, printer: Printer): string {
  const replaced = replace.map(({ name, value }) => `${printer.print(value)} AS ${quoteName(name)}`);
  return [
    table ? `${quoteName(table)}.*` : '*',
    ...(except.length > 0 ? [`EXCLUDE (${except.map(quoteName).join(', ')})`] : []),
    ...(replace.length > 0 ? [`REPLACE (${replaced.join(', ')})`] : []),
  ].join(' ');
}
