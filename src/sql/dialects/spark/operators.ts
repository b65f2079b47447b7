import { operator, text, typed } from '../../../expression/build.js';
import { TIMESTAMP } from '../../../expression/data-type.js';
import { child, type Expr, type ExprOf } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { plainCast } from './casts.js';
import { spark, words } from './native.js';
import { familyOf } from './types.js';

/** Undefined where Spark's operator means the same. */
export function spellOperator(node: ExprOf<'operator'>): Expr | undefined {
  const { name, args } = node;
  const [left, right] = args;
  if (!left || !right) return undefined;
  if (name === '+' || name === '-') return timeArithmetic(node, left, right);
  if (name === '//') return args.some(hasFraction) ? divide(left, right) : spark`(${left} div ${right})`;
  if (name.endsWith('LIKE') && args.length === 2) return withoutEscapes(name, left, right);
  return undefined;
}

const hasFraction = (value: Expr): boolean => familyOf(value) === 'float' || familyOf(value) === 'decimal';

/** Spark would keep a quotient of decimals to a few digits. */
export function divide(dividend: Expr, divisor: Expr): Expr {
  const families = [dividend, divisor].map(familyOf);
  const sound =
    families[0] === 'interval' || families.includes('float') || families.every((family) => family === 'integer');
  return operator('/', sound ? dividend : plainCast(dividend, 'DOUBLE'), divisor);
}

function timeArithmetic(node: ExprOf<'operator'>, left: Expr, right: Expr): Expr | undefined {
  const { name } = node;
  const [from, by] = [familyOf(left), familyOf(right)];
  const swapped = (from === 'interval' && by !== 'interval') || (from === 'integer' && by === 'date');
  if (name === '+' && swapped) return { ...node, args: [right, left] };
  if (from === 'date' && by === 'date') return spark`CAST(datediff(${left}, ${right}) AS BIGINT)`;
  if (from === 'date' && by === 'integer') return spark`(${left} ${words(name)} ${plainCast(right, 'INTEGER')})`;
  if (by !== 'interval' || from === 'interval') return undefined;
  // Months and days are two types that cannot be added to each other.
  if (right.kind === 'operator' && right.name === '+') {
    return right.args.reduce(
      (time, part) => typed(operator(name, time, part), TIMESTAMP),
      plainCast(left, 'TIMESTAMP'),
    );
  }
  // A DATE would stay one, or be placed in the session's zone.
  const mayBeDate = from ? from === 'date' : !node.type;
  return mayBeDate ? { ...node, args: [plainCast(left, 'TIMESTAMP'), right] } : undefined;
}

/** In Spark a backslash escapes even without ESCAPE. */
function withoutEscapes(name: string, value: Expr, pattern: Expr): Expr | undefined {
  const written = textOf(pattern);
  if (written !== undefined && !written.includes('\\')) return undefined;
  const doubled = spark`replace(${pattern}, ${text('\\')}, ${text('\\\\')})`;
  return spark`(${value} ${words(name)} ${doubled})`;
}

export function spellInterval(node: ExprOf<'interval'>): Expr {
  const { unit = '' } = node;
  const amount = child(node);
  if (amount.kind === 'literal' && unit !== 'QUARTER') return spark([`INTERVAL ${amount.value} ${unit}`]);
  const count = hasFraction(amount) && !unit.endsWith('SECOND') ? plainCast(amount, 'BIGINT') : amount;
  return operator('*', count, words(unit === 'QUARTER' ? 'INTERVAL 3 MONTH' : `INTERVAL 1 ${unit}`));
}
