import { WindrowError } from '../../../diagnostics/windrow-error.js';
import { number } from '../../../expression/build.js';
import type { Expr } from '../../../expression/tree.js';
import type { Printer } from '../dialect.js';

const HOLE = '\0';

/**
 * A single term of Spark's own SQL around some trees. A plain call would be taken for the documented function of that
 * name and translated again, so this one carries its text as its name.
 */
export function spark(pieces: readonly string[], ...holes: readonly (Expr | number)[]): Expr {
  const args = holes.map((hole) => (typeof hole === 'number' ? number(hole) : hole));
  return { kind: 'call', name: HOLE + pieces.join(HOLE).replace(/\n\s*/g, ' '), args };
}

/** A call of Spark's own function. */
export function sparkCall(name: string, ...args: readonly Expr[]): Expr {
  return spark([`${name}(`, ...args.slice(1).map(() => ', '), ')'], ...args);
}

/** Words that stand as they are, such as a type or a unit. */
export function words(text: string): Expr {
  return spark([text]);
}

export function printNative(node: Expr, printer: Printer): string | undefined {
  if (node.kind !== 'call' || !node.name.startsWith(HOLE)) return undefined;
  const pieces = node.name.slice(1).split(HOLE);
  return pieces.reduce((text, after, index) => {
    const arg = node.args[index - 1];
    if (!arg) return text + after;
    const enclosed = /(\(|, |WHEN |THEN |ELSE )$/.test(text) && /^(\)|,| (AS|WHEN|THEN|ELSE|END)\b)/.test(after);
    return text + (enclosed ? printer.print(arg) : printer.operand(arg)) + after;
  });
}

/** Refuses what Spark cannot do, at the place where `node` was written. */
export function refuse(subject: string, hint: string, node?: Expr): never {
  throw new WindrowError({ code: 'unsupported', message: `Spark has no ${subject}.`, hint, place: node?.place });
}
