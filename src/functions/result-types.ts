import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  INTERVAL,
  isNumeric,
  isTemporal,
  listOfType,
  TIMESTAMP,
  VARCHAR,
} from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';

const WIDTHS = ['TINYINT', 'SMALLINT', 'INTEGER', 'BIGINT', 'HUGEINT'];

/** The type that several values share, as in the results of a CASE. */
export function commonType(values: readonly Expr[]): DataType | undefined {
  const typed = values.filter((value) => value.kind !== 'literal' || value.form !== 'null');
  // A literal takes the type of the values beside it where it can.
  const deciding = typed.filter(
    (value) => value.kind !== 'literal' || value.type?.family === 'decimal' || value.type?.family === 'float',
  );
  const [first, ...rest] = (deciding.length > 0 ? deciding : typed).map((value) => value.type);
  const type = rest.reduce(widen, first);
  const unit = type?.periodUnit;
  return unit && typed.some((value) => value.type?.periodUnit !== unit) ? VARCHAR : type;
}

function widen(a: DataType | undefined, b: DataType | undefined): DataType | undefined {
  if (!a || !b) return undefined;
  if (a.name !== undefined && a.name === b.name) return a;
  if (isTemporal(a) && isTemporal(b)) return TIMESTAMP;
  if (!isNumeric(a) || !isNumeric(b)) return a.family === b.family ? { ...a, name: undefined } : undefined;
  if (a.family === 'float' || b.family === 'float')
    return a.name === 'DOUBLE' || b.name === 'DOUBLE' ? DOUBLE : { family: 'float' };
  if (a.family === 'decimal' || b.family === 'decimal') return { family: 'decimal' };
  const [widthA, widthB] = [WIDTHS.indexOf(a.name ?? ''), WIDTHS.indexOf(b.name ?? '')];
  return widthA < 0 || widthB < 0 ? { family: 'integer' } : widthA > widthB ? a : b;
}

export function operatorType(name: string, args: readonly Expr[]): DataType | undefined {
  const [left, right] = args.map((arg) => arg.type);
  if (name === '||')
    return left?.family === 'list' ? (left.element?.periodUnit ? listOfType(VARCHAR) : left) : left && right && VARCHAR;
  if (name === 'NEGATE') return left;
  if (!['+', '-', '*', '%', '//', '&', '|'].includes(name)) return BOOLEAN;
  if (isTemporal(left) && isTemporal(right))
    return left?.family === 'date' && right?.family === 'date' ? BIGINT : INTERVAL;
  if (isTemporal(left) || isTemporal(right)) {
    return left && right && (left.family === 'integer' || right.family === 'integer' ? DATE : TIMESTAMP);
  }
  if (left?.family === 'interval' || right?.family === 'interval') return left && right && INTERVAL;
  if (!isNumeric(left) || !isNumeric(right)) return undefined;
  const type = commonType(args);
  return type?.family === 'decimal' ? { family: 'decimal' } : type;
}

export function literalType(form: 'null' | 'boolean' | 'number' | 'text', value: string): DataType | undefined {
  if (form !== 'number') return { null: undefined, boolean: BOOLEAN, text: VARCHAR }[form];
  if (/e/i.test(value)) return DOUBLE;
  if (value.includes('.')) return { family: 'decimal' };
  const size = Math.abs(Number(value));
  return { family: 'integer', name: size < 2 ** 31 ? 'INTEGER' : size < 2 ** 63 ? 'BIGINT' : undefined };
}
