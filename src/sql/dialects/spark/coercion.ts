import { cast, expr, typed } from '../../../expression/build.js';
import { BOOLEAN, isNumeric, isTemporal } from '../../../expression/data-type.js';
import type { Expr } from '../../../expression/tree.js';
import { textOf } from '../../../functions/parameters.js';
import { commonType } from '../../../functions/result-types.js';
import { plainCast } from './casts.js';
import { familyOf, typeOf } from './types.js';

const OF_ALIKE_VALUES = /^([=<>]|<>|<=|>=|IS (NOT )?DISTINCT FROM|(NOT )?(IN|BETWEEN)|coalesce|nullif|least|greatest)$/;
const OF_CONDITIONS = /^(AND|OR|NOT|IS (NOT )?(TRUE|FALSE))$/;

/**
 * Spells out the conversions that DuckDB makes by itself. Spark refuses some of them, and makes others in a way that
 * depends on its ANSI mode. Undefined where there are none.
 */
export function withConversions(node: Expr): Expr | undefined {
  const args = convertedArgs(node);
  return args.some((arg, index) => arg !== node.args[index]) ? { ...node, args } : undefined;
}

function convertedArgs(node: Expr): readonly Expr[] {
  const { args } = node;
  if (node.kind === 'case') {
    const isResult = (index: number): boolean => index % 2 === 1 || index === args.length - 1;
    const asResult = likeAll(args.filter((_, index) => isResult(index)));
    return args.map((arg, index) => (isResult(index) ? asResult(arg) : asCondition(arg)));
  }
  const name = node.kind === 'operator' || node.kind === 'call' ? node.name : '';
  if (node.kind === 'list' || OF_ALIKE_VALUES.test(name)) return args.map(likeAll(args));
  return OF_CONDITIONS.test(name) ? args.map(asCondition) : args;
}

function asCondition(value: Expr): Expr {
  return isNumeric(typeOf(value)) ? typed(expr`${value} <> 0`, BOOLEAN) : value;
}

/** Converts one of some values to the type that they have in common. */
function likeAll(values: readonly Expr[]): (value: Expr) => Expr {
  const others = values.filter((value) => textOf(value) === undefined).map((value) => typed(value, typeOf(value)));
  const numbers = others.filter(({ type }) => isNumeric(type));
  const floats = numbers.filter(({ type }) => type?.family === 'float');
  const inSingles = floats.length > 0 && floats.every(({ type }) => type?.name === 'FLOAT');
  const shared = commonType(numbers.length > 0 ? numbers : others);
  return (value) => {
    const family = familyOf(value);
    if (textOf(value) !== undefined) {
      const converts = isNumeric(shared) || isTemporal(shared) || shared?.family === 'boolean';
      return converts ? cast(value, shared?.name ?? (shared?.family === 'integer' ? 'BIGINT' : 'DOUBLE')) : value;
    }
    if (family === 'boolean' && numbers.length > 0) return plainCast(value, 'INTEGER');
    return inSingles && (family === 'integer' || family === 'decimal') ? plainCast(value, 'FLOAT') : value;
  };
}
