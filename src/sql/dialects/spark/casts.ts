import { text, typed } from '../../../expression/build.js';
import { type DataType, describeType, parseType } from '../../../expression/data-type.js';
import { child, type Expr, type ExprOf } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { spark, words } from './native.js';
import { familyOf, sparkType } from './types.js';

/** Spark's own cast, unless the value has that type already. */
export function plainCast(value: Expr, target: string): Expr {
  const type = parseType(target);
  return value.type?.name === type.name ? value : typed(spark`CAST(${value} AS ${words(sparkType(type))})`, type);
}

/** Outside ANSI mode, Spark reads a text that it cannot parse as NULL, and the event would quietly drop out. */
export function orRaise(parsed: Expr, source: Expr, wanted: string): Expr {
  const complaint = spark`concat('Could not read "', ${source}, ${text(`" as ${wanted}`)})`;
  return spark`coalesce(${parsed}, CASE WHEN ${source} IS NOT NULL THEN raise_error(${complaint}) END)`;
}

/** Undefined where the standard form means the same in Spark. */
export function spellCast(node: ExprOf<'cast'>): Expr | undefined {
  const value = child(node);
  const type = parseType(node.target);
  const target = words(sparkType(type));
  const isText = familyOf(value) === 'text' && type.family !== 'text';
  if (!node.lenient && isTimeLiteral(value, type)) return undefined;
  const convert = node.lenient || isText ? words('try_cast') : words('CAST');
  const converted = spark`${convert}(${type.family === 'integer' ? rounded(value) : value} AS ${target})`;
  return isText && !node.lenient ? orRaise(converted, value, describeType(type)) : converted;
}

function isTimeLiteral(value: Expr, { family }: DataType): boolean {
  return (family === 'date' || family === 'timestamp') && /^\d{4}-\d\d-\d\d( [\d:.]+)?$/.test(textOf(value) ?? '');
}

/** Spark's cast to an integer cuts the fraction off. A double's half goes to the even side, and any other outwards. */
function rounded(value: Expr): Expr {
  if (value.kind === 'call' && /^(floor|ceil)$/.test(value.name)) return spark`${words(value.name)}(${child(value)})`;
  const exact = spark`try_cast(${value} AS DECIMAL(38,0))`;
  switch (familyOf(value)) {
    case 'float':
      return spark`rint(${value})`;
    case 'decimal':
      return spark`round(${value})`;
    case 'text':
      return exact;
    case undefined:
      return spark`CASE WHEN typeof(${value}) IN ('float', 'double')
        THEN CAST(rint(CAST(${value} AS DOUBLE)) AS BIGINT) ELSE CAST(${value} AS DECIMAL(38,0)) END`;
    default:
      return value;
  }
}
