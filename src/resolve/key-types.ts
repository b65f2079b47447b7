import { cast, expr, when } from '../expression/build.js';
import { type DataType, isNumeric, isTemporal, parseType } from '../expression/data-type.js';
import type { Expr } from '../expression/tree.js';
import type { Input } from './model.js';

/** One side of a match: a key, and the rows that it comes from. */
export interface KeySide {
  readonly value: Expr;
  readonly input: Input;
}

/**
 * Two keys in forms that are equal exactly where they name the same thing, or undefined if their types cannot match.
 * A value that the other side's type cannot hold becomes NULL, and so matches nothing.
 */
export function comparableKeys(left: KeySide, right: KeySide): [Expr, Expr] | undefined {
  const [a, b] = [converted(left, right.value.type), converted(right, left.value.type)];
  return !a.type || !b.type || kindOf(a.type) === kindOf(b.type) ? [a, b] : undefined;
}

function converted({ value, input }: KeySide, other: DataType | undefined): Expr {
  const { type } = value;
  if (!type || !other) return value;
  // Engines compare these as floating-point numbers, in which neighbouring integers are one.
  if (type.family === 'float' && (other.family === 'integer' || other.family === 'decimal')) {
    const exact = tryCast(value, other.name ?? (other.family === 'integer' ? 'BIGINT' : 'DECIMAL(38,9)'));
    return when(expr`${cast(exact, type.name ?? 'DOUBLE')} = ${value}`, exact);
  }
  if (type.family === 'text' && other.name === 'UUID') return tryCast(value, 'UUID');
  // A text file's digits were only guessed to be numbers, so they can be text again with nothing lost.
  if (type.family === 'integer' && other.family === 'text' && input.source?.bound?.typesGuessed)
    return cast(value, 'VARCHAR');
  return value;
}

function tryCast(value: Expr, target: string): Expr {
  return { kind: 'cast', target, lenient: true, args: [value], type: parseType(target) };
}

function kindOf(type: DataType): string {
  if (isNumeric(type)) return 'number';
  return isTemporal(type) && type.family !== 'zoned' ? 'time' : type.name === 'UUID' ? 'uuid' : type.family;
}
